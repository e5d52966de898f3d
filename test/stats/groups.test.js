import { beforeEach, expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, select } from '../support/tables.js';
import { call, estimate, rowsFrom } from './support.js';

onEngines(['postgres'], "an owner's extended statistics", (context) => {
  const planned = () => estimate(context.db, 'SELECT * FROM addr WHERE city = 20 AND state = 2');
  const names = () => select(context.db, 'SELECT stxname::text FROM pg_statistic_ext');

  beforeEach(() =>
    context.db.query(
      'CREATE TABLE addr AS SELECT i % 100 AS city, i % 100 / 10 AS state FROM generate_series(1, 5000) AS i',
    ),
  );

  test('are created once, filled by a gather, and dropped', async () => {
    const { db } = context;
    const created = await rowsFrom(db, "CREATE_EXTENDED_STATS(NULL, 'ADDR', '(city, state)', ?)");
    expect(await rowsFrom(db, "CREATE_EXTENDED_STATS(NULL, 'ADDR', '(STATE, CITY)', ?)")).toEqual(created);
    await call(db, "GATHER_TABLE_STATS(NULL, 'ADDR')");
    expect([await names(), await planned()]).toEqual([created, 50]);
    await call(db, "DROP_EXTENDED_STATS(NULL, 'ADDR', '(state, city)')");
    expect([await names(), await planned()]).toEqual([[], 5]);
    expect((await failure(call(db, "DROP_EXTENDED_STATS(NULL, 'ADDR', '(state, city)')"))).code).toBe('NO_STATISTICS');
  });

  test.each([
    "CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'ADDR', method_opt => 'FOR COLUMNS (city, state)')",
    'RUNSTATS ON TABLE addr ON COLUMNS ((city, state))',
  ])('%s creates and fills them', async (sql) => {
    await context.db.query(sql);
    expect(await planned()).toBe(50);
  });

  test.each([
    ['(city)', /a second column/],
    ['(city, city)', /duplicate column/],
    ['(city, nope)', /no column nope/i],
    ['(city, state); DROP TABLE addr', /extension/],
  ])('%s is refused', async (extension, message) => {
    expect((await failure(call(context.db, `CREATE_EXTENDED_STATS(NULL, 'ADDR', '${extension}', ?)`))).message).toMatch(
      message,
    );
  });
});
