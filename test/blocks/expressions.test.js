import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from './support.js';

onEveryEngineAsWritten('simple expressions', (context) => {
  test('give what the engine gives', async () => {
    const pair = (left, operators, right = left) =>
      fc.tuple(left, fc.constantFrom(...operators), right).map((parts) => parts.join(' '));
    const atom = fc.constantFrom('0', '3', '-7', 'i', 'big', 'nothing', '999999999');
    const whole = pair(fc.oneof(atom, pair(atom, ['+', '-', '*'])), ['+', '-', '*'], atom);
    const text = fc.constantFrom("'a'", "'A'", 's', "''");
    const comparison = fc.oneof(pair(whole, ['<', '>=', '=', '<>'], atom), pair(text, ['=', '<>']));
    const any = fc.oneof(whole, pair(text, ['||'], whole), pair(comparison, ['AND', 'OR', 'AND NOT']));
    const outcome = (expression) =>
      printedBy(
        context.db,
        `DECLARE i INTEGER DEFAULT 5; DECLARE big BIGINT DEFAULT 9007199254740990; DECLARE nothing INTEGER;
         DECLARE s VARCHAR(3) DEFAULT 'a'; say(${expression});`,
      ).catch((error) => error.sqlstate);
    for (const expression of [...fc.sample(any, { seed: 3, numRuns: 25 }), '-7 % 3', 'i % 2 = 1', 'NOT i = 5']) {
      // Only the engine evaluates a CASE.
      expect(await outcome(expression), expression).toEqual(await outcome(`CASE WHEN 1 = 1 THEN ${expression} END`));
    }
  });

  test('take a boolean as a condition', async () => {
    const block = `DECLARE yes BOOLEAN DEFAULT TRUE; DECLARE no BOOLEAN DEFAULT FALSE; DECLARE n INTEGER;
      IF yes AND abs(-1) = 1 THEN say('and'); END IF;
      IF abs(-1) = 2 OR NOT (no) THEN say('or'); END IF;
      IF abs(-1) = 1 AND no THEN say('wrong'); END IF;
      SELECT CASE WHEN no THEN 1 ELSE 2 END INTO n FROM DUAL WHERE yes; say(n);`;
    expect(await printedBy(context.db, block)).toEqual(['and', 'or', '2']);
  });

  test('sum in a loop', async () => {
    const loop = `DECLARE i, total BIGINT DEFAULT 0;
      WHILE i < 5000 DO SET i = i + 1; SET total = total + i * i; END WHILE; say('sum ' || total);`;
    expect(await printedBy(context.db, loop)).toEqual([`sum ${(5000 * 5001 * 10001) / 6}`]);
  });

  test('DUAL, USER and SYSTIMESTAMP', async () => {
    expect(await rowsOf(context.db, 'SELECT 7 AS n FROM DUAL')).toEqual([[7]]);
    const [user, time] = await printedBy(context.db, 'say(USER); say(SYSTIMESTAMP + 1);');
    expect(user).toBe(context.engine.kind === 'clickhouse' ? 'default' : await valueFrom(context.db, 'SELECT user'));
    expect(time).toMatch(/^\d{4}-\d\d-\d\d \d\d:/);
  });
});

onEngines(TRANSACTIONAL, "Oracle's forms", (context) => {
  test('functions of dates', async () => {
    // 31 January 2024 was a Wednesday.
    const cases = {
      'ADD_MONTHS(d, 1)': '2024-02-29 10:20:30',
      'ADD_MONTHS(ADD_MONTHS(d, 1), 1)': '2024-03-31 10:20:30',
      'ADD_MONTHS(d - 1, -2)': '2023-11-30 10:20:30',
      'ADD_MONTHS(d - 2, 2)': '2024-03-29 10:20:30',
      'TRUNC(LAST_DAY(d + 1)) + 1': '2024-03-01 00:00:00',
      "NEXT_DAY(d, 'Wednesday')": '2024-02-07 10:20:30',
      "NEXT_DAY(TRUNC(d), 'MON') + 9/24": '2024-02-05 09:00:00',
      "TRUNC(d + 20, 'MM')": '2024-02-01 00:00:00',
      "TRUNC(d + 70, 'Q')": '2024-04-01 00:00:00',
      "TRUNC(d, 'IW')": '2024-01-29 00:00:00',
      "TRUNC(d, 'DAY')": '2024-01-28 00:00:00',
      "'at ' || TRUNC(d, 'HH24')": 'at 2024-01-31 10:00:00',
    };
    const says = Object.keys(cases).map((expression) => `say(${expression});`);
    const block = `DECLARE d TIMESTAMP DEFAULT '2024-01-31 10:20:30'; ${says.join(' ')}`;
    expect(await printedBy(context.db, block)).toEqual(Object.values(cases));
    expect((await failureOf(context.db.query("SELECT NEXT_DAY(SYSDATE, 'Noday')"))).message).toMatch(
      /no weekday Noday/,
    );
    expect((await failureOf(context.db.query("SELECT TRUNC(SYSDATE, 'XX')"))).message).toMatch(/no unit 'XX'/);
  });

  test("a user's table, column and function keep their names", async () => {
    const { db, engine } = context;
    const definition = engine.kind === 'duckdb' ? '(a, b) AS a + b' : '(a int, b int) RETURNS int RETURN a + b';
    await db.query(`CREATE TABLE dual (systimestamp INTEGER); INSERT INTO dual VALUES (4);
      CREATE FUNCTION add_months${definition}`);
    expect(await rowsOf(db, 'SELECT add_months(systimestamp, 1) FROM dual')).toEqual([[5]]);
  });

  test.each([
    ['30 2 1 * *', /-01 02:30:00/],
    ["ADD_MONTHS(TRUNC(SYSDATE, 'MM'), 1) + 3/24", /-01 03:00:00/],
  ])('a job takes the interval %s', async (interval, due) => {
    const { db } = context;
    const job = await valueFrom(
      db,
      `CALL DBMS_JOB.SUBMIT(?, 'SELECT 1', SYSDATE, '${interval.replaceAll("'", "''")}')`,
    );
    await db.query(`CALL DBMS_JOB.RUN(${job})`);
    expect(await valueFrom(db, 'SELECT CAST(next_date AS VARCHAR) FROM SYSTOOLS.ADMIN_TASK_LIST')).toMatch(due);
    const failure = await failureOf(db.query(`CALL DBMS_JOB.INTERVAL(${job}, '61 * * * *')`));
    expect(failure.message).toMatch(/cron expression is not valid/);
  });
});

onEngines(TRANSACTIONAL, 'rows and arrays', (context) => {
  const TYPES = `DECLARE TYPE point AS ROW (x INTEGER, label VARCHAR(3)); DECLARE TYPE points AS point ARRAY[];
    DECLARE TYPE pair AS DECIMAL(4,1) ARRAY[2]; DECLARE p point; DECLARE ps points; DECLARE a pair;`;

  test('are built, changed and copied', async () => {
    const lines = await printedBy(
      context.db,
      `${TYPES} DECLARE q p%TYPE DEFAULT (1, 'one');
       SET p = q; SET p.x = p.x + 1; say(q.x || p.x || p.label);
       SET ps = ARRAY[p, ROW(7, 'new')]; SET ps[3].x = 9; SET q = ps[2]; say(CARDINALITY(ps) || q.label || ps[3].x);
       SELECT 5, 'row' INTO p FROM DUAL; say(p.label);
       SET a = ARRAY[1, 2.5]; say(a[1] + a[2]);
       SET a = ARRAY[SELECT 8 UNION ALL SELECT 9 ORDER BY 1]; say('' || a[2]);
       SET a = ARRAY[]; say(CARDINALITY(a));`,
    );
    expect(lines).toEqual(['12one', '3new9', 'row', '3.5', '9.0', '0']);
  });

  test.each([
    ['SET p.y = 1;', /p is no record with a field y/],
    ["SET p.label = 'long';", /too long/],
    ['SET p = (1, 2, 3);', /2 fields, but the row has 3/],
    ['SET a[3] = 1;', /from 1 to 2/],
    ['SET a = ARRAY[1, 2, 3];', /from 1 to 2/],
    ['SET p = 1;', /cannot hold 1/],
    ['DECLARE TYPE pair AS ROW (x INTEGER);', /a new name for the type/],
  ])('refuse %s', async (statement, message) => {
    expect((await failureOf(printedBy(context.db, `${TYPES} ${statement}`))).message).toMatch(message);
  });
});
