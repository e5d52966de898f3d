import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openEngine } from '../../dist/src/engines/registry.js';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';
import { failure, select, selectValue } from '../support/tables.js';

const ROWS = 'SELECT n AS id, n AS x, n < 50 AS y FROM range(100) AS r(n)';
const TREE = { id: 'id', target: 'y' };

async function open(sql) {
  const db = await connect();
  onTestFinished(() => db.close());
  await db.query(sql);
  return db;
}

test('a file that may not be written can be read, by several connections', async () => {
  const file = scratchFile('kept.duckdb');
  const writer = await connect(file);
  await writer.query(`CREATE TABLE t AS ${ROWS}`);
  await writer.dectree({ ...TREE, model: 'm', intable: 't' });
  await writer.close();
  chmodSync(file, 0o444);
  chmodSync(dirname(file), 0o755);
  // Root may write any file, so the process gives that up once the code is loaded.
  const script = `
    import { connect } from '${new URL('../../dist/src/index.js', import.meta.url)}';
    await (await connect()).listModels();
    if (process.getuid?.() === 0) process.seteuid(65534);
    const [first, second] = [await connect(process.argv[1]), await connect(process.argv[1])];
    const refusal = await second.query('DROP TABLE t').catch((error) => error);
    console.log((await first.listModels()).rows[0].MODELNAME, refusal.sqlstate);`;
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', script, file]).toString()).toBe('m 25006\n');
});

test('tables and models of an attached database are named as in SQL', async () => {
  const db = await open(`
    ATTACH ':memory:' AS other; CREATE SCHEMA other.lab;
    CREATE TABLE other.t AS ${ROWS}; CREATE TABLE other.lab.t AS ${ROWS} LIMIT 70; CREATE TABLE t AS ${ROWS} LIMIT 60`);
  await db.dectree({ ...TREE, model: 'here', intable: 'other.t' });
  await db.dectree({ ...TREE, model: 'OTHER.lab.there', intable: 'other.lab.t' });
  await db.alterModel({ model: 'other.lab.there', name: 'moved' });
  await db.predictDectree({ model: 'other.lab.moved', intable: 't', outtable: 'other.o' });
  const sizes = 'SELECT (SELECT max(size) FROM here_nodes), (SELECT max(size) FROM other.lab.moved_nodes)';
  expect(await select(db, sizes)).toEqual([[100, 70]]);
  expect(await selectValue(db, 'SELECT count(*) FROM other.o')).toBe(60);
  expect(await db.modelNames()).toEqual(['here']);
  await db.dropModel({ model: 'other.lab.moved' });
  expect(await selectValue(db, 'SELECT count(*) FROM other.lab.espalier_models')).toBe(0);
  expect((await failure(db.columns('nowhere.lab.t'))).message).toMatch(/No database nowhere is attached/);
  expect((await failure(db.query('UPDATE STATISTICS ON other.t'))).code).toBe('SCHEMA_NOT_FOUND');
});

test('a schema wins over an attached database of its name', async () => {
  const db = await open(`
    CREATE SCHEMA lab; CREATE TABLE lab.t (here INT); ATTACH ':memory:' AS lab; CREATE TABLE lab.main.t (there INT)`);
  expect((await db.columns('lab.t'))[0].name).toBe('here');
  expect((await db.columns('lab.main.t'))[0].name).toBe('there');
});

test.each([
  ['DATE', 'nom'],
  ['DATE', 'cont'],
  ['TIMESTAMP', 'nom'],
  ['TIMESTAMP', 'cont'],
  ['TIMESTAMPTZ', 'nom'],
])(
  'a loaded model and PREDICT_DECTREE agree on infinite and far-off values of a %s that is %s',
  async (type, scale) => {
    const db = await open(`
    CREATE TABLE t AS SELECT row_number() OVER () AS id, CAST(d AS ${type}) AS d, y
    FROM (VALUES (NULL, 'missing', 10), ('infinity', 'missing', 5), ('-infinity', 'missing', 5), ('2020-01-01', 'usual', 90),
      ('12000-01-01', 'late', 20), ('0044-03-15 (BC)', 'early', 20)) AS v(d, y, copies), range(copies)`);
    await db.dectree({ ...TREE, model: 'm', intable: 't', incolumn: `d:${scale}`, minsplit: 2 });
    await db.predictDectree({ model: 'm', intable: 't', outtable: 'o' });
    const model = await db.loadModel('m');
    const { rows } = await db.query('SELECT DISTINCT d, y, class FROM t JOIN o USING (id)');
    expect(rows.map((row) => [row.d, model.predict(row), row.CLASS])).toEqual(rows.map(({ d, y }) => [d, y, y]));
  },
);

test('a scan whose query fails after many rows is an error, not a short answer', async () => {
  const engine = await openEngine(':memory:', {});
  onTestFinished(() => engine.close());
  const sql = "SELECT CAST(CASE WHEN n < 900000 THEN n ELSE error('late') END AS DOUBLE) FROM range(1000000) AS r(n)";
  expect((await failure(engine.scan(sql, [{ room: 1_000_000, put() {} }], () => {}))).code).toBe('ENGINE_ERROR');
});
