import { expect, onTestFinished, test, vi } from 'vitest';
import { HttpConnection } from '../../dist/src/engines/clickhouse/connection.js';
import { ClickHouseEngine } from '../../dist/src/engines/clickhouse/engine.js';
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { PostgresEngine } from '../../dist/src/engines/postgres/engine.js';
import { connect } from '../../dist/src/index.js';
import { chooseExecution } from '../../dist/src/models/train.js';
import { clusters, hiddenTables } from '../clickhouse/support.js';
import { rowsOf, served } from '../serve/served.js';
import { describeEach, onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, selectValue } from '../support/tables.js';
import { isFullRun } from '../support/wanted.js';
import { createMixedTables, MIXED_KEYS, storedEnsemble } from './mixed-table.js';

const SMALL = { ...MIXED_KEYS, target: 'amount', numtrees: 2, maxdepth: 3, execution: 'pushdown' };

const WORK_TABLES = {
  duckdb: (db) => select(db, 'SELECT table_name FROM duckdb_tables() WHERE temporary'),
  postgres: (db) => select(db, 'SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()'),
  clickhouse: async (db) => (await hiddenTables(db.database)).flat(),
};

const manyRows = (count) => `
  CREATE TABLE t AS
  SELECT id, a, b, 'w' || CAST(id % 11 AS TEXT) AS word, a * b + id % 11 + CAST(id * id * 7919 % 1021 AS FLOAT8) / 256 AS y
  FROM (
    SELECT id, CAST(id * id * 7 % 1000003 AS FLOAT8) / 262144 AS a, CASE WHEN id % 5 > 0 THEN CAST(id * 611 % 3001 AS FLOAT8) / 1024 END AS b
    FROM (SELECT CAST(n AS BIGINT) AS id FROM generate_series(1, ${count}) AS series(n)) AS ids
  ) AS inputs`;
const MANY = { model: 'm', intable: 't', id: 'id', target: 'y', replace: true };

async function inBothModes(db, method, keys) {
  await db[method]({ ...keys, execution: 'memory' });
  const expected = await storedEnsemble(db);
  await db[method]({ ...keys, execution: 'pushdown' });
  expect(await storedEnsemble(db)).toEqual(expected);
  return expected;
}

/** What `measure` gives after each update of a work table, on the connection that trains. */
function afterEachUpdate(Engine, measure) {
  const measures = [];
  const create = Engine.prototype.createUpdatableTable;
  vi.spyOn(Engine.prototype, 'createUpdatableTable').mockImplementation(async function (...args) {
    const table = await create.apply(this, args);
    const update = table.update.bind(table);
    table.update = async (...formulas) => {
      await update(...formulas);
      measures.push(await measure(this, table));
    };
    return table;
  });
  return measures;
}

onEveryEngine('an ensemble in push-down', (context) => {
  test.each([
    ['regboost', 'boosting'],
    ['regforest', 'growing'],
  ])('%s leaves no work table, and keeps the old model if it is cancelled while %s', async (method, phase) => {
    const { db, engine } = context;
    await createMixedTables(db, { rows: 100 });
    await db[method](SMALL);
    expect(await WORK_TABLES[engine.kind](db)).toEqual([]);
    const before = await storedEnsemble(db);

    const controller = new AbortController();
    const onProgress = (progress) => progress.phase === phase && progress.fraction > 0 && controller.abort();
    const error = await failure(db[method]({ ...SMALL, numtrees: 5000 }, { signal: controller.signal, onProgress }));
    expect(error.code).toBe('CANCELLED');
    expect(await WORK_TABLES[engine.kind](db)).toEqual([]);
    expect(await storedEnsemble(db)).toEqual(before);
  });
});

onEveryEngine('push-down agrees with memory', (context) => {
  test('on dates, decimals and truth values, in columns that have the names of our own', async () => {
    const { db } = context;
    const rows = Array.from({ length: 120 }, (_, at) => {
      const [day, price, isOn] = [10 + (at % 17), (at * 7) % 5, at % 3 === 0];
      return [
        at,
        `2024-03-${day}`,
        at % 11 ? `${price}.10` : null,
        isOn,
        at % 4,
        day / 4 + (price % 2) * 3 + 2 * isOn + (at % 4),
      ];
    });
    const columns = 'row_key INTEGER, term1 DATE, term0 DECIMAL(9,2), code0 BOOLEAN, grp INTEGER, place FLOAT8';
    await createTable(db, 't', columns, rows);
    const keys = { ...MANY, id: 'row_key', target: 'place', incolumn: 'term0:nom', numtrees: 3, colfraction: 1 };
    const { importances } = await inBothModes(db, 'regboost', keys);
    expect(importances.flat().filter((importance) => importance > 0)).toHaveLength(4);
  });

  test('where thresholds and the out-of-bag loss come from samples, and threads count histograms', async () => {
    const { db } = context;
    await db.query(manyRows(70_000));
    await inBothModes(db, 'regboost', { ...MANY, numtrees: 2, maxdepth: 4, patience: 1 });
    await inBothModes(db, 'regforest', { ...MANY, numtrees: 2, maxdepth: 3 });
  });
});

onEngines(['duckdb', 'postgres'], 'push-down agrees with memory', (context) => {
  test.runIf(isFullRun)('on a tree so large that it is walked by a recursive query', async () => {
    const { db } = context;
    await db.query(manyRows(7000));
    const { nodes } = await inBothModes(db, 'regforest', { ...MANY, numtrees: 1, minleaf: 1, maxdepth: 20 });
    expect(nodes.length).toBeGreaterThan(6000);
  });
});

onEngines(['duckdb'], 'push-down', (context) => {
  test('is what auto chooses over the memory budget, and reads nothing but aggregates', async () => {
    const db = await context.engine.open({ memory: '1KB' });
    onTestFinished(() => db.close());
    await createMixedTables(db, { rows: 100 });
    const spies = ['query', 'scan'].map((method) => vi.spyOn(DuckDbEngine.prototype, method));
    await db.regboost({ ...SMALL, execution: 'auto', loss: 'absolute' });
    await db.decforest({ ...SMALL, execution: 'auto', target: 'kind' });
    const reads = spies
      .flatMap((spy) => spy.mock.calls.flat())
      .filter((sql) => /^\s*SELECT .*("t" AS t|espalier_work_)/s.test(sql));
    expect(reads.length).toBeGreaterThan(20);
    expect(reads.filter((sql) => !/\b(count|sum|bitstring_agg)\(/.test(sql.split(' FROM ')[0]))).toEqual([]);
    expect(await selectValue(db, "SELECT value FROM m_params WHERE lower(name) = 'execution'")).toBe('pushdown');
  });

  test('takes no more memory as the rounds go by', async () => {
    await context.db.query(manyRows(20_000));
    const sql = 'SELECT sum(memory_usage_bytes) FROM duckdb_memory()';
    const bytes = afterEachUpdate(DuckDbEngine, async (engine) => (await engine.query(sql))[0][0]);
    await context.db.regboost({ ...MANY, numtrees: 12, maxdepth: 2, execution: 'pushdown' });
    expect(bytes.at(-1)).toBeLessThan(1.2 * bytes[2]);
  });

  test('is named as the only way for a table that no budget would hold', () => {
    expect(() => chooseExecution({ memoryBudget: 1e12 }, 'memory', Number.POSITIVE_INFINITY)).toThrow(
      'execution=memory: the table is too large to train on in memory, whatever the budget. Use execution=pushdown.',
    );
  });
});

test('push-down agrees with memory through the server', async () => {
  const client = await (await served()).connect();
  await client.query(manyRows(200));
  const nodesIn = async (execution) => {
    await client.query(
      `CALL IDAX.REGBOOST('model=${execution}, intable=t, id=id, target=y, numtrees=2, execution=${execution}')`,
    );
    return rowsOf(client, `SELECT * FROM ${execution}_nodes ORDER BY 1, 2`);
  };
  expect(await nodesIn('pushdown')).toEqual(await nodesIn('memory'));
});

onEngines(['postgres'], 'push-down', (context) => {
  test.runIf(isFullRun)('takes 800 inputs', async () => {
    const inputs = Array.from({ length: 800 }, (_, at) => `n * ${at + 1} % 13 AS x${at}`);
    await context.db.query(`CREATE TABLE t AS SELECT n AS id, n % 13 AS y, ${inputs} FROM generate_series(1, 40) AS n`);
    await inBothModes(context.db, 'regboost', { ...MANY, numtrees: 1, maxdepth: 3 });
  });

  test('takes no more disk or locks as the rounds go by', async () => {
    await context.db.query(manyRows(2000));
    const sql = `SELECT sum(pg_relation_size(oid)), (SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid())
      FROM pg_class WHERE relnamespace = pg_my_temp_schema()`;
    const usage = afterEachUpdate(PostgresEngine, async (engine) => (await engine.query(sql))[0]);
    await context.db.regboost({ ...MANY, numtrees: 12, maxdepth: 2, execution: 'pushdown' });
    expect(usage[2][0]).toBeGreaterThan(0);
    expect(usage.at(-1)).toEqual(usage[2]);
  });
});

describeEach(clusters, 'push-down on the shards of $name', (cluster) => {
  const isSpread = (near, far) => Math.min(near, far) > 100;
  const isWhereTheRowsLie = (near, far) => Math.min(near, far) === 0;

  test.for([
    ['leaves the rows of a table on their shard', {}, isWhereTheRowsLie],
    ['spreads those of a view', { intable: 'whole' }, isSpread],
  ])('%s, has the shards count and update, and keeps one copy of the rows', async ([, source, isLaidOut]) => {
    const [db, reference] = [await cluster.open(), await connect(':memory:')];
    onTestFinished(() => Promise.all([db.close(), reference.close()]));
    const { tables, name } = db.database;
    tables.shardOf = () => 1;
    for (const each of [db, reference]) await createMixedTables(each);
    await db.native(`CREATE VIEW whole AS SELECT * FROM ${name}.${SMALL.intable}`);
    const sql = `SELECT sum(rows) FROM system.parts WHERE database = '${name}' AND active AND match(table, '^_espalier_.*_shard')`;
    const stored = afterEachUpdate(ClickHouseEngine, async () => (await tables.everywhere(sql)).flat(2).map(Number));
    const spies = ['query', 'stream'].map((method) => vi.spyOn(HttpConnection.prototype, method));
    await db.regboost({ ...SMALL, ...source });

    expect(stored).toHaveLength(4);
    for (const [near, far] of stored) expect([near + far, isLaidOut(near, far)]).toEqual([400, true]);
    const sent = spies.flatMap((spy) => spy.mock.calls.map(([sql]) => sql));
    const totals = sent.filter((sql) => /\bsum\(/.test(sql) && /_new\d/.test(sql));
    expect(totals.length).toBeGreaterThan(10);
    expect(totals.filter((sql) => /FROM\s*\(|\bJOIN\b/.test(sql))).toEqual([]);
    const updates = sent.filter((sql) => /^INSERT INTO \S+_shard\d+" SELECT/.test(sql));
    expect(updates).toHaveLength(2 * stored.length);
    expect(updates.filter((sql) => /_new\d/.test(sql))).toEqual([]);
    await reference.regboost({ ...SMALL, execution: 'memory' });
    expect(await storedEnsemble(db)).toEqual(await storedEnsemble(reference));
  });

  test('a shard without rows does no harm', async () => {
    const db = await cluster.open();
    onTestFinished(() => db.close());
    await db.query(manyRows(1));
    await inBothModes(db, 'regforest', { ...MANY, incolumn: 'word:nom', numtrees: 2 });
  });
});
