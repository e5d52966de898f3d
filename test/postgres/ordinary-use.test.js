import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { runSql, urlWith } from '../support/servers/postgres-cluster.js';
import { failure, select, selectValue } from '../support/tables.js';
import { connectAs, IRIS } from './support.js';

onEngines(['postgres'], 'ordinary use', (context) => {
  async function inWin1252() {
    const { url, superuserUrl } = context.db.database;
    const database = `${new URL(url).pathname.slice(1)}_win`;
    const options = "ENCODING 'WIN1252' LOCALE 'C' LOCALE_PROVIDER libc TEMPLATE template0";
    await runSql(superuserUrl, `CREATE DATABASE ${database} OWNER gardener ${options}`);
    onTestFinished(() => runSql(urlWith(superuserUrl, { database: 'postgres' }), `DROP DATABASE ${database} (FORCE)`));
    return connectAs({ url: urlWith(url, { database }) });
  }

  test('a WIN1252 database gives the answers of a UTF8 one', async () => {
    const answers = [];
    for (const db of [context.db, await inWin1252()]) {
      await db.query(`
        CREATE TABLE t AS SELECT sign || i AS id, sign, i * i % 17 AS x, nullif(sign, 'Ÿ') AS gap
        FROM generate_series(1, 11) AS i, unnest('{€, é, Ÿ}'::text[]) AS sign;
        CALL IDAX.IMPUTE_DATA('intable=t, outtable=filled');
        CALL IDAX.SPLIT_DATA('intable=t, id=id, traintable=a, testtable=b, fraction=0.5, seed=3, stratify=sign');
        CALL IDAX.KMEANS('model=k, intable=t, id=id, k=4, maxiter=2, outtable=clusters, incolumn=gap:ignore')`);
      const queries = ['id, gap FROM filled', 'id FROM a', 'id, cluster_id FROM clusters'];
      const tables = [];
      for (const query of queries) tables.push((await select(db, `SELECT ${query}`)).sort());
      expect(await selectValue(db, "SELECT gap FROM filled WHERE id = 'Ÿ1'")).toBe('é');
      answers.push(tables);
    }
    expect(answers[1]).toEqual(answers[0]);
  });

  test('a WIN1252 database holds a report, and names a character that it cannot hold', async () => {
    const db = await inWin1252();
    await loadDataset(db, 'iris');
    await db.dectree(IRIS);
    const { rows } = await db.exportReport({ model: 'm', testtable: 'iris', outtable: 'page' });
    expect(await selectValue(db, 'TABLE page')).toBe(rows[0].HTML);
    const [, script] = /<script[^>]*>(.*?)<\/script>/s.exec(rows[0].HTML);
    expect(rows[0].HTML).toContain(`'sha256-${createHash('sha256').update(script).digest('base64')}'`);
    expect((await failure(db.alterModel({ model: 'm', description: '木' }))).code).toBe('INVALID_DATA');
  });

  test('a money target is regressed as the error advises, and an interval is refused', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE t AS SELECT i AS id, i % 2 AS x, (i % 2 * 1200.5)::money AS y, i * interval '1 day' AS z
      FROM generate_series(1, 200) AS i`);
    const keys = { model: 'm', intable: 't', id: 'id', target: 'y' };
    expect((await failure(db.regtree(keys))).message).toContain('incolumn=y:cont');
    expect((await failure(db.regtree({ ...keys, target: 'z', incolumn: 'z:cont' }))).code).toBe('UNSUPPORTED_TYPE');
    await db.regtree({ ...keys, incolumn: 'y:cont;z:ignore' });
    await db.predictRegtree({ model: 'm', intable: 't', outtable: 'o' });
    expect(await select(db, 'SELECT DISTINCT class FROM o ORDER BY 1')).toEqual([[0], [1200.5]]);
    await db.regtree({ ...keys, model: 'back', target: 'x', incolumn: 'y:cont;z:ignore' });
    expect(await select(db, 'SELECT count(*)::int FROM back_nodes')).toEqual([[3]]);
  });

  test('imputing in place passes over generated columns, and names a constraint in its way', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE t (a int, twice int GENERATED ALWAYS AS (a * 2) STORED, c int CHECK (c > 0));
      INSERT INTO t (a) VALUES (1), (NULL), (5)`);
    expect((await db.imputeData({ intable: 't' })).rows).toEqual([{ NUMCOLS: 1 }]);
    expect(await select(db, 'SELECT twice FROM t ORDER BY 1')).toEqual([[2], [6], [10]]);
    const error = await failure(db.imputeData({ intable: 't', method: 'replace' }));
    expect(error).toMatchObject({ code: 'INVALID_DATA', message: expect.stringContaining('t_c_check') });
  });

  test('pg_temp names the temporary schema, before and after it exists', async () => {
    const { db } = context;
    await loadDataset(db, 'iris');
    await db.dectree({ ...IRIS, model: 'pg_temp.m' });
    const scoring = { model: 'm', intable: 'iris', outtable: 'pg_temp.o', replace: true };
    for (const prob of [false, true]) await db.predictDectree({ ...scoring, prob });
    expect(await selectValue(db, 'SELECT count(prob) FROM pg_temp.o')).toBe(150);
    expect((await failure(db.predictDectree({ ...scoring, intable: 'o' }))).message).toContain('is an input');
    await db.dectree({ ...IRIS, model: 'pg_temp.m', replace: true });
    expect((await db.listModels({ all: true })).rows).toHaveLength(1);
  });

  test('the server watches our connection during a call, and no setting is left for a pool to pass on', async () => {
    const { db } = context;
    await db.query(`CREATE VIEW watched AS SELECT current_setting('client_connection_check_interval') AS every;
      CALL IDAX.IMPUTE_DATA('intable=watched, outtable=seen')`);
    expect(await selectValue(db, 'TABLE seen')).toBe('1s');
    expect(await select(db, "SELECT name FROM pg_settings WHERE source = 'session'")).toEqual([]);
  });
});
