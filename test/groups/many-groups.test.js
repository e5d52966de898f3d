import { afterEach, expect, test, vi } from 'vitest';
import { ClickHouseEngine } from '../../dist/src/engines/clickhouse/engine.js';
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { PostgresEngine } from '../../dist/src/engines/postgres/engine.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, select, selectValue } from '../support/tables.js';
import { COLUMNS, call, documentOf, expectSameRows, shopRows } from './shops.js';

const ENGINE_CLASSES = { duckdb: DuckDbEngine, postgres: PostgresEngine, clickhouse: ClickHouseEngine };
const shops = (count) => Array.from({ length: count }, (_, at) => at + 1);

afterEach(() => vi.restoreAllMocks());

/** The tables of one group of `m`, against those of the model `alone`. */
async function expectGroupToBeAlone(db, shop) {
  const [{ tables }, alone] = [await documentOf(db, 'm'), await documentOf(db, 'alone')];
  for (const [suffix, { rows }] of Object.entries(alone.tables).filter(([suffix]) => suffix !== 'DRIFT_PROFILE')) {
    const own = tables[suffix].rows.filter((row) => row.at(-1) === shop);
    expectSameRows(
      own.map((row) => row.slice(0, -1)),
      rows,
    );
  }
}

onEveryEngine('many groups', (context) => {
  test('take no more queries than few, and a group is still that of its rows alone', async () => {
    const { db, engine } = context;
    await createTable(db, 'few', COLUMNS, shopRows(shops(8), 12));
    await createTable(db, 'many', COLUMNS, shopRows(shops(14), 12));
    const spies = ['query', 'scan', 'execute'].map((method) => vi.spyOn(ENGINE_CLASSES[engine.kind].prototype, method));
    const readsOf = async (table, routine, keys) => {
      vi.clearAllMocks();
      await call(db, routine, `intable=${table}, replace=true, ${keys}`);
      // A private DuckDB may also be at work, whose copies lie in schemas of their own.
      const reads = spies.flatMap(({ mock }) => mock.calls).filter(([sql]) => !sql.includes('copy_'));
      return reads.filter(([sql]) => new RegExp(`${table}["\`]? AS t\\b`).test(sql)).length;
    };
    const training = 'model=m, id=id, by=shop, target=y, incolumn=grade:ignore';
    const calls = [
      ['REGTREE', `${training}, minsplit=4`],
      ['LINEAR_REGRESSION', training],
      ['PREDICT', 'model=m, outtable=s'],
      ['EVALUATE', 'model=m'],
      ['NAIVEBAYES', 'model=m, id=id, by=shop, target=grade, bins=2, incolumn=y:ignore'],
    ];
    for (const [routine, keys] of calls) {
      const few = await readsOf('few', routine, keys);
      expect(few, routine).toBeGreaterThan(0);
      expect(await readsOf('many', routine, keys), routine).toBe(few);
    }

    await createTable(
      db,
      'one',
      COLUMNS,
      shopRows(shops(14), 12).filter(([, shop]) => shop === 9),
    );
    await call(db, 'NAIVEBAYES', 'model=alone, intable=one, id=id, target=grade, bins=2, incolumn=y|shop:ignore');
    await expectGroupToBeAlone(db, 9);
  });
});

onEngines(['duckdb'], 'many groups', (context) => {
  test('grow on threads, beside one that is large enough for all threads', async () => {
    const { db } = context;
    const inputs = Array.from({ length: 20 }, (_, at) => `hash(id * 32 + ${at}) % 50 AS x${at}`);
    await db.query(`CREATE TABLE t AS SELECT id, (CASE WHEN id < 21000 THEN 0 ELSE id % 40 + 1 END)::INTEGER AS shop,
      ${inputs}, x0 + x1 > 30 + shop AS y FROM range(25000) AS ids(id)`);
    const keys = 'id=id, target=y, maxdepth=3, replace=true';
    await call(db, 'DECTREE', `model=m, intable=t, by=shop, ${keys}`);
    for (const shop of [0, 17]) {
      await call(
        db,
        'DECTREE',
        `model=alone, intable=(SELECT * FROM t WHERE shop = ${shop}), incolumn=shop:ignore, ${keys}`,
      );
      await expectGroupToBeAlone(db, shop);
    }
    await call(db, 'PREDICT', 'model=m, intable=t, outtable=s');
    await call(db, 'PREDICT', 'model=m, intable=t, outtable=v, view=true');
    expect(await selectValue(db, 'SELECT count(*) FROM s JOIN v USING (id, class)')).toBe(25000);
  });

  test.each([
    ['REGFOREST', 'numtrees=2, maxdepth=3, incolumn=grade:ignore', '(SELECT * FROM t)'],
    ['REGTREE', 'id=id, minsplit=3, minimprove=0.01, valtable=t, weights=w, incolumn=grade:ignore', 't'],
    ['GLM', 'id=id, family=gaussian, interaction=x*z, weights=w, incolumn=grade:ignore', 't'],
  ])('%s with %s on %s', async (routine, keys, intable) => {
    const { db } = context;
    await createTable(db, 't', COLUMNS, shopRows(shops(8), 16));
    await db.query(
      'CREATE TABLE w AS SELECT id, 1 + id % 3 AS weight FROM t; CREATE TABLE one AS FROM t WHERE shop = 5',
    );
    await call(db, routine, `model=m, intable=${intable}, target=y, by=shop, ${keys}`);
    await call(
      db,
      routine,
      `model=alone, intable=one, target=y, ${keys.replace('valtable=t', 'valtable=one')}; shop:ignore`,
    );
    await expectGroupToBeAlone(db, 5);
    expect(await select(db, "SELECT count(*) FROM m_groups WHERE state = 'trained'")).toEqual([[8]]);
  });
});
