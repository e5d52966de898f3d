import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { describeEach, engines } from '../support/engines.js';

const page = readFileSync(new URL('../../docs/maintenance/better-plans.md', import.meta.url), 'utf8');

const QUERIES = {
  regular: { sql: 'SELECT * FROM orders WHERE customer = 42', rows: 100 },
  grouped: { sql: 'SELECT customer, count(*) FROM orders GROUP BY customer', rows: 101_000 },
  city: { sql: 'SELECT * FROM orders WHERE city = 120 AND state = 12', rows: 401 },
};

const servers = engines.filter(({ kind }) => kind === 'postgres');

// ANALYZE samples at random, so this checks what the page claims, and not the digits that it shows.
describeEach(servers, 'the page on better plans on $name', (engine) => {
  test('finds, tries, publishes, schedules and undoes a fix', async () => {
    const database = await engine.createDatabase();
    const db = await connect(engine.version >= 18 ? database.url : database.superuserUrl);
    onTestFinished(() => db.close().then(database.drop));
    const blocks = [...page.matchAll(/^```sql\n(.*?)^```$/gms)].map(([, code]) => code);
    const rowsOf = async (sql) => (await db.query(sql)).rows;
    const nextBlock = (holding) => {
      expect(blocks[0]).toContain(holding);
      return rowsOf(blocks.shift());
    };
    const qError = async ({ sql, rows }) => {
      const [{ 'QUERY PLAN': top }] = await rowsOf(`EXPLAIN ${sql}`);
      const estimate = Number(/rows=(\d+)/.exec(top)[1]);
      return Math.max(estimate / rows, rows / estimate);
    };

    await nextBlock('CREATE TABLE orders');
    await db.query('ALTER TABLE orders SET (autovacuum_enabled = false)');
    for (const { sql, rows } of Object.values(QUERIES)) {
      expect(await rowsOf(`SELECT count(*) AS n FROM (${sql}) AS q`)).toEqual([{ n: rows }]);
    }

    const advice = await nextBlock('ADVISE_TABLE_STATS');
    expect(advice.map(({ COLUMNS, STATEMENT }) => [COLUMNS, STATEMENT])).toEqual([
      ['CUSTOMER', expect.stringContaining('n_distinct')],
      ['CUSTOMER', expect.stringContaining('SET STATISTICS')],
      ['CITY, STATE', expect.stringContaining('CREATE STATISTICS')],
    ]);

    expect(await nextBlock('DIFF_TABLE_STATS_IN_PENDING')).toContainEqual(
      expect.objectContaining({ OBJECT_NAME: 'CUSTOMER', FIGURE: 'DISTCNT', VALUE_A: 101_000 }),
    );
    const [regular, grouped, city] = await nextBlock('TRY_PENDING_STATS');
    expect([regular.ROWS_AFTER, grouped.ROWS_AFTER]).toEqual([100, 101_000]);
    expect(city.ROWS_AFTER).toBeLessThan(20);
    expect(await qError(QUERIES.grouped)).toBeGreaterThan(2);

    await nextBlock('PUBLISH_PENDING_STATS');
    expect([await qError(QUERIES.regular), await qError(QUERIES.grouped)]).toEqual([1, 1]);

    const applied = await nextBlock('apply => TRUE');
    expect(applied.map(({ QERROR_AFTER }) => QERROR_AFTER < 2)).toEqual([true, true, true]);
    await db.query('ANALYZE orders');
    for (const query of Object.values(QUERIES)) expect(await qError(query), query.sql).toBeLessThan(2);

    const [{ JOB }] = await nextBlock('DBMS_JOB.SUBMIT');
    await db.query(`CALL DBMS_JOB.RUN(${JOB})`);
    expect(await rowsOf('SELECT STATUS FROM SYSTOOLS.ADMIN_TASK_STATUS')).toEqual([{ status: 'COMPLETE' }]);

    await nextBlock('RESET_ADVICE');
    expect(await qError(QUERIES.grouped)).toBeGreaterThan(2);
    expect(await qError(QUERIES.city)).toBeGreaterThan(20);

    const operations = (await nextBlock('SYSSTAT.HISTORY')).map(({ operation }) => operation);
    expect(operations.filter((operation) => operation !== 'ANALYZE')).toEqual(['PUBLISH', 'GATHER']);
    await nextBlock('RESTORE_TABLE_STATS');
    expect([await qError(QUERIES.regular), await qError(QUERIES.grouped)]).toEqual([1, 1]);
    expect(blocks).toEqual([]);
  });
});
