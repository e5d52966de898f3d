import { expect, test, vi } from 'vitest';
import { HttpConnection } from '../../dist/src/engines/clickhouse/connection.js';
import { connect } from '../../dist/src/index.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, selectValue, tableNames } from '../support/tables.js';
import { CLASSES, contentOf, createShop, trialsOf } from './support.js';

const ONE_TRIAL = { model: 'tuned', folds: 2, maxtrials: 1 };
const readsAnew = (notices) => notices.filter((notice) => notice.startsWith('Each trial reads'));

/** The model of TUNE's copy must be the one that the trainer makes of the table itself. */
async function expectSameModel(db, modelType, keys) {
  const { notices } = await db.tune({ ...ONE_TRIAL, modelType, ...keys, replace: true });
  await db[modelType]({ model: 'direct', ...keys, replace: true });
  expect(await contentOf(db, 'tuned')).toEqual(await contentOf(db, 'direct'));
  return readsAnew(notices);
}

onEngines(['duckdb', 'postgres'], "TUNE's reads of its table", (context) => {
  test('each row is read once, whatever the trials, with an id or without', async () => {
    const { db } = context;
    await createShop(db, 'shop', 100);
    await db.query(`CREATE SEQUENCE reads; CREATE VIEW counted AS SELECT * FROM shop WHERE nextval('reads') + id > 0`);
    const keys = {
      ...CLASSES,
      intable: 'counted',
      modelType: 'dectree;decboost;glm',
      numtrees: 2,
      maxdepth: '2;3',
      folds: 2,
    };
    expect((await db.tune({ ...keys, model: 'm' })).rows[0].NUMTRIALS).toBe(5);
    expect(await selectValue(db, "SELECT nextval('reads')")).toBe(101);
    await db.tune({ ...keys, model: 'n', id: undefined, incolumn: 'id|amount:ignore', maxtrials: 1 });
    expect(await selectValue(db, "SELECT nextval('reads')")).toBe(202);
  });

  test('values of every type train as they do in the table', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE odd AS SELECT CAST(9007199254740993 + 2 * n AS BIGINT) AS id,
      CAST(n % 4 / 10.0 AS REAL) AS tenth, n % 3 = 0 AS flag, CAST(n * 7 % 11 / 3.0 AS NUMERIC) AS third,
      CAST(n % 5 + 0.25 AS DECIMAL(30,4)) AS wide, DATE '2020-01-01' + CAST(n * 5 % 13 AS INTEGER) AS dated,
      TIMESTAMPTZ '2020-01-01 10:00:00.25+02' + n % 6 * INTERVAL '1 hour' AS moment, n % 3 * INTERVAL '1 day' AS span,
      CASE WHEN n % 7 > 0 THEN CAST(md5(CAST(n % 2 AS TEXT)) AS UUID) END AS tag, ARRAY[n] AS list,
      CASE n % 3 WHEN 0 THEN '' WHEN 1 THEN 'É "x"' END AS words, DATE '2024-02-28' + CAST(n * n % 7 % 3 AS INTEGER) AS y
      FROM generate_series(1, 60) AS g(n)`);
    const keys = { intable: 'odd', id: 'id', target: 'y', incolumn: 'list:ignore; tenth:nom', numtrees: 6 };
    expect(await expectSameModel(db, 'decforest', keys)).toEqual([]);
  });
});

onEveryEngine("TUNE's copy", (context) => {
  test('of a query without an id gives the model of that query, which RETRAIN can run again', async () => {
    const { db } = context;
    await createShop(db, 'shop', 80);
    const keys = { intable: '(SELECT a, b, town, y FROM shop)', target: 'y', numtrees: 2 };
    expect(await expectSameModel(db, 'decforest', keys)).toEqual([]);
    expect((await db.retrain({ model: 'tuned' })).rows[0].NUMROWS).toBe(80);
  });
});

onEngines(['clickhouse'], "TUNE's copy of ClickHouse's own types", (context) => {
  test('comes from one query, and gives the model of the table', async () => {
    const { db } = context;
    await db.native(`CREATE TABLE odd ENGINE = Memory AS SELECT number AS id, toUInt8(number % 5) AS small,
      toFloat32(number % 4 / 10) AS tenth, toDate(18000 + number * 5 % 13) AS dated, toDateTime(1600000000 + number % 6) AS moment,
      CAST(toInt8(number * number % 7 % 2) AS Enum8('no' = 0, 'yes' = 1)) AS y FROM numbers(60)`);
    const keys = { intable: 'odd', id: 'id', target: 'y', incolumn: 'tenth:nom', numtrees: 4 };
    expect(await expectSameModel(db, 'decforest', keys)).toEqual([]);

    const sent = vi.spyOn(HttpConnection.prototype, 'send');
    await db.tune({ ...keys, model: 'm', modelType: 'decforest', maxdepth: '2;3', folds: 2 });
    expect(sent.mock.calls.filter(([, sql]) => /\bFROM \S*odd\b/.test(sql))).toHaveLength(1);
  });
});

onEngines(['duckdb'], 'a table that TUNE cannot copy', (context) => {
  test('a value that a copy would round is left where it is', async () => {
    const { db } = context;
    await db.query(
      `CREATE TABLE fine AS SELECT range AS id, make_timestamp_ns(range % 2) AS moment, 'c' || range % 2 AS y FROM range(60)`,
    );
    expect(await expectSameModel(db, 'dectree', { intable: 'fine', id: 'id', target: 'y' })).toEqual([
      'Each trial reads fine anew, since a copy would not keep every value of moment.',
    ]);
  });

  test('one over the memory budget gives the same trials', async () => {
    const small = await connect(':memory:', { memory: '10KB' });
    try {
      const keys = { ...CLASSES, model: 'm', modelType: 'dectree', maxdepth: '2;3', folds: 2, minsplit: 10 };
      for (const db of [small, context.db]) await createShop(db, 'shop', 100);
      expect(readsAnew((await small.tune(keys)).notices)).toEqual([expect.stringContaining('memory budget')]);
      await context.db.tune(keys);
      expect(await trialsOf(small, 'm')).toEqual(await trialsOf(context.db, 'm'));
    } finally {
      await small.close();
    }
  });

  test('a signal stops the trials, and nothing is stored', async () => {
    const { db } = context;
    await createShop(db, 'shop', 100);
    const controller = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === 'tuning' && fraction > 0 && controller.abort();
    const tuning = db.tune({ ...CLASSES, model: 'm', modelType: 'dectree' }, { signal: controller.signal, onProgress });
    expect((await failure(tuning)).code).toBe('CANCELLED');
    expect(await tableNames(db)).toEqual(['shop']);
  });
});
