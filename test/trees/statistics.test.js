import { beforeEach, expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select, selectValue, tableNames } from '../support/tables.js';

const KEYS = { model: 'm', intable: 'penguins', id: 'id', target: 'species', maxdepth: 3 };
/** The rows right of the first split. */
const RIGHT = 'FROM penguins WHERE flipper_length_mm > 206.5';
const closeTo = (rows) =>
  rows.map((row) => row.map((cell) => (typeof cell === 'number' ? expect.closeTo(cell, 7) : cell)));

onEveryEngine('tree statistics', (context) => {
  beforeEach(async () => {
    await loadDataset(context.db, 'penguins');
    await context.db.query('DELETE FROM penguins WHERE flipper_length_mm IS NULL');
  });

  test.each([
    ['none', ['m_discrete_statistics']],
    ['columns', ['m_column_statistics', 'm_discrete_statistics']],
    ['all', ['m_column_statistics', 'm_discrete_statistics', 'm_numeric_statistics']],
  ])('%s fills %j', async (statistics, expected) => {
    await context.db.dectree({ ...KEYS, statistics });
    expect((await tableNames(context.db)).filter((name) => name.endsWith('statistics'))).toEqual(expected);
    const counts = await select(
      context.db,
      "SELECT count(*), min(count) FROM m_discrete_statistics WHERE columnname = 'species'",
    );
    expect(counts).toEqual([[7 * 3, 0]]);
  });

  test("an inner node's figures equal plain queries on its rows", async () => {
    const { db } = context;
    await db.dectree({ ...KEYS, statistics: 'values:2' });
    const stored = (columns, table, name) =>
      select(db, `SELECT ${columns} FROM m_${table}_statistics WHERE nodeid = 3 AND columnname = '${name}' ORDER BY 1`);
    const expected = async (sql) => closeTo(await select(db, sql));

    expect(await stored('minimum, maximum, mean, variance, validfreq', 'column', 'bill_depth_mm')).toEqual(
      await expected(
        `SELECT min(bill_depth_mm), max(bill_depth_mm), avg(bill_depth_mm), var_samp(bill_depth_mm), count(*) ${RIGHT}`,
      ),
    );
    expect(await stored('cardinality, mode, missingfreq', 'column', 'sex')).toEqual(
      await expected(`SELECT count(DISTINCT sex), mode() WITHIN GROUP (ORDER BY sex), count(*) - count(sex) ${RIGHT}`),
    );
    expect(await stored('value, count', 'discrete', 'island')).toEqual(
      await expected(`SELECT island, count(*) ${RIGHT} GROUP BY 1 ORDER BY 2 DESC LIMIT 2`),
    );
    const heavy = 'CASE WHEN body_mass_g >= 4500 THEN 1 ELSE 0 END';
    const deviation = await selectValue(db, `SELECT avg(${heavy}) - (SELECT avg(${heavy}) FROM penguins) ${RIGHT}`);
    const [[count, mean]] = await select(db, `SELECT count(*), avg(body_mass_g) ${RIGHT} AND body_mass_g >= 4500`);
    expect((await stored('fromvalue, tovalue, closure, count, deviation, mean', 'numeric', 'body_mass_g'))[1]).toEqual(
      closeTo([[4500, 6300, 'closedClosed', count, Number(deviation), Number(mean)]])[0],
    );
  });

  test('a narrow leaf far from the other rows keeps its variance', async () => {
    const { db } = context;
    const rows = [[0, 'low'], ...[0, 1, 2].map((step) => [2 ** 30 + step, 'high'])];
    await createTable(db, 't', 'id INTEGER, x FLOAT8, y TEXT', numbered(rows));
    await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2, statistics: 'values:2' });
    for (const table of ['column', 'numeric']) {
      const sql = `SELECT max(variance) FROM m_${table}_statistics WHERE nodeid = 3 AND columnname = 'x'`;
      expect(await selectValue(db, sql)).toBeCloseTo(1, 6);
    }
  });

  test('pruning keeps the statistics of the nodes that are left', async () => {
    const { db } = context;
    await db.dectree({ ...KEYS, statistics: 'all:5' });
    const kept = (table) => select(db, `SELECT * FROM m_${table}_statistics WHERE nodeid = 1 ORDER BY 2, 3`);
    const before = [await kept('column'), await kept('discrete'), await kept('numeric')];
    await db.query(
      "CREATE VIEW one AS SELECT * FROM penguins WHERE id = 1; CALL PRUNE_DECTREE('model=m, valtable=one')",
    );
    expect([await kept('column'), await kept('discrete'), await kept('numeric')]).toEqual(before);
    expect(await selectValue(db, 'SELECT max(nodeid) FROM m_column_statistics')).toBe(1);
  });

  test('PRINT_MODEL shows a line for each node, and importances add up to 1', async () => {
    const { db } = context;
    await db.dectree({ ...KEYS, maxdepth: 2 });
    expect((await db.printModel({ model: 'm' })).rows.map((row) => row.LINE)).toEqual([
      "species: 'Adelie' (n=342, 44.2%)",
      "|-- flipper_length_mm <= 206.5 or missing: 'Adelie' (n=213, 70%)",
      "`-- flipper_length_mm > 206.5: 'Gentoo' (n=129, 94.6%)",
    ]);
    expect(await select(db, 'SELECT columnname, importance FROM m_columns WHERE importance > 0')).toEqual([
      ['flipper_length_mm', 1],
    ]);
  });
});
