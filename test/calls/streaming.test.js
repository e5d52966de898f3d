import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure } from '../support/tables.js';

const numbers = ({ engine }, count) =>
  engine.kind === 'clickhouse'
    ? `(SELECT toInt32(number + 1) AS n FROM numbers(${count})) AS g`
    : `generate_series(1, ${count}) AS g(n)`;

onEveryEngine('a query with onRows', (context) => {
  async function batchesOf(sql, options) {
    const batches = [];
    const outcome = await context.db.execute(sql, { ...options, onRows: async (batch) => batches.push(batch) });
    expect(outcome).toEqual({ command: 'SELECT', resultSets: [] });
    return batches;
  }

  test('gives in batches what it would give whole', async () => {
    const sql = `SELECT n, $1 AS label FROM ${numbers(context, 50_000)} ORDER BY n`;
    const parameters = [{ value: 'é', type: { kind: 'text', name: 'VARCHAR' } }];
    const [whole] = (await context.db.execute(sql, { parameters })).resultSets;
    const batches = await batchesOf(sql, { parameters });
    expect(batches.filter(({ rows }) => rows.length > 0).length).toBeGreaterThan(2);
    expect(batches.at(-1).columns).toEqual(whole.columns);
    expect(batches.flatMap(({ rows }) => rows).join()).toBe(whole.rows.join());
  });

  test('names the columns of an empty result', async () => {
    const [{ columns, rows }] = await batchesOf(`SELECT n FROM ${numbers(context, 5)} WHERE n < 0`);
    expect([columns[0].name, rows]).toEqual(['n', []]);
  });

  test('stops when the listener fails, and the connection goes on', async () => {
    const onRows = async ({ rows }) => {
      if (rows.length > 0) throw new Error('The disk is full.');
    };
    const error = await failure(context.db.execute(`SELECT n FROM ${numbers(context, 300_000)}`, { onRows }));
    expect(error.message).toBe('The disk is full.');
    expect((await context.db.execute('SELECT 1')).resultSets[0].rows).toEqual([[1]]);
  });
});

onEngines(['duckdb', 'postgres'], 'a query that fails after many rows', (context) => {
  const late = "CAST(CASE WHEN n < 900000 THEN '1' ELSE 'row ' || n END AS INTEGER)";

  test.each(['SELECT 1', 'BEGIN'])('is an error with its reason, after %s', async (before) => {
    await context.db.execute(before);
    const query = context.db.execute(`SELECT ${late} FROM ${numbers(context, 1_000_000)}`, { onRows: async () => {} });
    expect((await failure(query)).message).toMatch(/row 9\d{5}/);
    if (before === 'BEGIN') await context.db.execute('ROLLBACK');
  });
});
