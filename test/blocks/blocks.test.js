import { beforeEach, expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from './support.js';

onEveryEngineAsWritten('control flow', (context) => {
  test('WHILE, IF and SET', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE i INTEGER DEFAULT 1;
       WHILE i <= 3 DO
         IF i = 1 THEN say('one'); ELSEIF i = 2 THEN say('two'); ELSE say('number ' || i); END IF;
         SET i = i + 1;
       END WHILE;`,
    );
    expect(lines).toEqual(['one', 'two', 'number 3']);
  });

  test('LOOP, REPEAT, LEAVE and ITERATE', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE i, j INT DEFAULT 0;
       rounds: LOOP
         SET i = i + 1, j = 0;
         IF i = 2 THEN ITERATE rounds; END IF;
         REPEAT
           SET j = j + 1;
           IF i = 4 THEN LEAVE rounds; END IF;
           say(i || '.' || j);
         UNTIL j = 2 END REPEAT;
       END LOOP rounds;
       early: BEGIN LEAVE early; say('never'); END early;
       say('end');`,
    );
    expect(lines).toEqual(['1.1', '1.2', '3.1', '3.2', 'end']);
  });

  test('an inner variable hides an outer one, and NULL is not true', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE v VARCHAR(9) DEFAULT 'outer';
       BEGIN DECLARE V INTEGER; IF v > 0 THEN say('true'); ELSE say('Label: ' || v); END IF; END;
       say(v);`,
    );
    expect(lines).toEqual(['Label: ', 'outer']);
  });

  test('an endless loop can be cancelled, and the connection goes on', async () => {
    for (const loop of ['WHILE TRUE DO END WHILE', 'WHILE 1 = 1 DO NULL; END WHILE']) {
      const error = await failureOf(context.db.query(`BEGIN ${loop}; END`, { signal: AbortSignal.timeout(50) }));
      expect(error.code).toBe('CANCELLED');
    }
    expect(await valueFrom(context.db, 'SELECT 1')).toBe(1);
  });

  test('nesting stops at 64 levels', async () => {
    const nested = (depth) => `${'BEGIN '.repeat(depth)}SET @deep = 1;${' END;'.repeat(depth)}`;
    await context.db.query(nested(64));
    expect(await valueFrom(context.db, 'VALUES @deep')).toBe(1);
    for (const depth of [65, 20_000])
      expect((await failureOf(context.db.query(nested(depth)))).code).toBe('LIMIT_EXCEEDED');
  });

  test('SIGNAL fails with its SQLSTATE and place', async () => {
    const error = await failureOf(
      context.db.query("BEGIN\n  SIGNAL SQLSTATE '75001' SET MESSAGE_TEXT = 'Only ' || 3;\nEND"),
    );
    expect(error).toMatchObject({ code: 'SIGNALLED', sqlstate: '75001', message: 'line 2, column 3: Only 3' });
  });
});

onEngines(TRANSACTIONAL, 'SQL in blocks', (context) => {
  beforeEach(() =>
    context.db.query("CREATE TABLE t (id INTEGER, name VARCHAR); INSERT INTO t VALUES (1, 'a'), (2, 'b')"),
  );
  const count = () => valueFrom(context.db, 'SELECT count(*) FROM t');

  test('variables are values, whatever text they hold', async () => {
    const text = "x'); DROP TABLE t; -- $1 ? a\\b @v";
    await context.db.query(
      `BEGIN
         DECLARE id INTEGER DEFAULT 3;
         DECLARE v VARCHAR(99) DEFAULT $1;
         INSERT INTO t (id, name) VALUES (id, v);
         UPDATE t SET id = 4, name = v || t.name WHERE t.id = 1;
         CREATE VIEW w AS SELECT t.id, name FROM t WHERE name = v;
       END`,
      { parameters: [{ value: text }] },
    );
    expect(await rowsOf(context.db, 'SELECT * FROM t ORDER BY id')).toEqual([
      [2, 'b'],
      [3, text],
      [4, `${text}a`],
    ]);
    expect(await rowsOf(context.db, 'SELECT * FROM w')).toEqual([[3, text]]);
  });

  test('a word that is no value is left alone', async () => {
    const { rows } = await context.db.query(`BEGIN
      DECLARE t, count, year, date, n, first INTEGER DEFAULT 10;
      CREATE TABLE u (n INTEGER, first date);
      SELECT count(*) + count AS total, EXTRACT(year FROM DATE '2020-01-02') + year n, CAST('2020-01-02' AS date) AS first
      FROM t AS rows_of_t ORDER BY 1 NULLS FIRST;
    END`);
    expect(rows).toEqual([{ total: 12, n: 2030, first: '2020-01-02' }]);
  });

  test('a variable may stand in GROUP BY and LIMIT', async () => {
    const sql =
      'BEGIN DECLARE k INT DEFAULT 1; SELECT id + k AS g, count(*) AS c FROM t GROUP BY id + k ORDER BY g LIMIT k; END';
    expect(await rowsOf(context.db, sql)).toEqual([[2, 1]]);
  });

  test.each([
    'DELETE FROM t WHERE id = id',
    'UPDATE t SET id = id + 1',
    "DELETE FROM t WHERE name = 'a' OR id = 'x'",
    'SET n = (SELECT max(t.id) FROM t WHERE id > 0) + id',
    'SELECT id INTO n FROM (SELECT 1 AS id) AS s',
    'CREATE TABLE u AS SELECT id FROM t GROUP BY id',
  ])('a name that is variable and column is refused in %s', async (statement) => {
    const type = statement.includes("'x'") ? 'VARCHAR(9)' : 'INTEGER';
    const error = await failureOf(context.db.query(`BEGIN DECLARE id ${type}; DECLARE n INT; ${statement}; END`));
    expect(error).toMatchObject({
      code: 'AMBIGUOUS_NAME',
      message: expect.stringContaining('id is both a variable and a column'),
    });
    expect(await rowsOf(context.db, 'SELECT id FROM t ORDER BY id')).toEqual([[1], [2]]);
  });

  test("the checks leave the caller's transaction in good order", async () => {
    await context.db.query('BEGIN; BEGIN DECLARE n INT DEFAULT 1; DELETE FROM t WHERE id = n; END');
    await failureOf(context.db.query('BEGIN SELEC 1; END'));
    expect(await count()).toBe(1);
    await context.db.query('ROLLBACK; BEGIN WORK; DELETE FROM t WHERE id = 2; END');
    expect(await rowsOf(context.db, 'SELECT id FROM t')).toEqual([[1]]);
  });

  test('SELECT INTO, VALUES INTO and FOR', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE n BIGINT; DECLARE last VARCHAR(9);
       SELECT count(*), max(name) INTO n, last FROM t;
       SELECT id INTO n FROM t WHERE id = 99;
       say(n || last);
       VALUES n * 2 INTO n;
       WITH more AS (SELECT 1 AS one) SELECT one + n INTO n FROM more;
       SELECT n + 1 INTO n FROM SYSIBM.SYSDUMMY1;
       say(n);
       FOR r AS SELECT id, name FROM t ORDER BY id DESC DO say(r.id || '=' || name); END FOR;`,
    );
    expect(lines).toEqual(['2b', '6', '2=b', '1=a']);
  });

  test('values keep their precision, and integers are cut as in Db2', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE big BIGINT DEFAULT 9007199254740992; DECLARE half INTEGER DEFAULT 7 / 2; DECLARE cut SMALLINT DEFAULT -2.9;
       DECLARE price DECIMAL(9,2) DEFAULT 1.5; DECLARE ratio DOUBLE DEFAULT '0.25'; DECLARE yes BOOLEAN DEFAULT 1 < 2;
       SET big = big + 1;
       say(big || ' ' || half || ' ' || cut || ' ' || price || ' ' || ratio || ' ' || yes);
       say('sum ' || half + 1 || NULL || upper('x' || NULL) || CASE WHEN yes THEN 1 || 2 END);`,
    );
    expect(lines).toEqual(['9007199254740993 3 -2 1.50 0.25 true', 'sum 4X12']);
  });

  test('a duration may follow a time whose type shows only at run time', async () => {
    const sql = "BEGIN FOR r AS SELECT TIMESTAMP '2030-01-01' AS at DO SELECT r.at + 5 MINUTES; END FOR; END";
    expect(await valueFrom(context.db, sql)).toBe('2030-01-01 00:05:00');
  });

  test('arrays count from 1', async () => {
    const lines = await printedBy(
      context.db,
      `DECLARE a, b DBMS_OUTPUT.CHARARR; DECLARE i INT DEFAULT 1;
       SET a[1] = 'x'; SET a[i + 2] = 3; SET b = a; SET a[1] = 'changed';
       INSERT INTO t VALUES (9, b[i]);
       say(CARDINALITY(b) || b[1] || b[2] || b[CARDINALITY(a)] || (SELECT name FROM t WHERE id = 9));`,
    );
    expect(lines).toEqual(['3x3x']);
  });

  test.each([
    ['SELECT id INTO n FROM t', '21000', 'gives 2 rows'],
    ['SELECT 1, 2 INTO n', '42802', '2 columns for 1 variable'],
    ['SET n = 40000', '22003', 'n: 40000 is out of range for SMALLINT'],
    ["SET n = 'many'", '22018', 'Expected an integer'],
    ["SET s = 'four'", '22001', 's: The value "four" is too long'],
    ['SET s = a[1]', '2202E', 'a has 0 elements'],
    ["SET a[0] = 'x'", '2202E', 'from 1 to'],
    ['SET a = 1', '42804', 'CHARARR cannot hold 1'],
    ["IF 'yes' THEN NULL; END IF", '42804', 'no condition'],
    ['DELETE FROM absent', '42P01', 'absent'],
  ])('%s fails at its line', async (statement, sqlstate, words) => {
    const declarations = 'DECLARE n SMALLINT; DECLARE s VARCHAR(3); DECLARE a DBMS_OUTPUT.CHARARR;';
    const error = await failureOf(context.db.query(`BEGIN ${declarations}\n${statement}; END`));
    expect(error).toMatchObject({ sqlstate, message: expect.stringContaining(words) });
    expect(error.message).toMatch(/^line 2, column \d+: /);
  });

  test.each([
    ['IF true THEN NULL; END WHILE;', 'line 3, column 20'],
    ['WHILE true NULL; END WHILE;', 'line 3, column 16'],
    ['SET n = 1', 'line 4, column 1'],
    ['SET n = (1;', 'line 3, column 11'],
    ['SET n = 1 +;', 'line 3, column 9'],
    ['SELEC 1;', 'line 3, column 1'],
    ['IF false THEN INSERT t VALUES (1); END IF;', 'line 3, column 15'],
    ['SET m = 1;', 'line 3, column 5: There is no variable m. Did you mean n?'],
    ['DECLARE n INTEGER;', 'line 3, column 1: n is declared twice'],
    ['DECLARE m WIDGET;', 'line 3, column 11'],
    ['LEAVE nowhere;', 'line 3, column 7'],
    ["CALL DBMS_OUTPUT.PUT(item => 'a', 'b');", 'line 3, column 35'],
    ['BEGIN ATOMIC COMMIT; END;', 'line 3, column 14'],
    ["SET n = 'open;", 'line 3, column 9'],
  ])('nothing runs of a block with %s', async (mistake, place) => {
    const error = await failureOf(context.db.query(`BEGIN DECLARE n INT;\nDELETE FROM t;\n${mistake}\nEND`));
    expect(error).toMatchObject({ code: 'SYNTAX_ERROR', message: expect.stringContaining(place) });
    expect(await count()).toBe(2);
  });

  test.each(['DBMS_OUTPUT.PUT_LIME(1)', 'DBMS_OUTPUT.PUT(1, 2)'])('nor of one that calls %s', async (call) => {
    expect((await failureOf(context.db.query(`BEGIN DELETE FROM t; CALL ${call}; END`))).sqlstate).toBe('42884');
    expect(await count()).toBe(2);
  });

  test('each statement commits, unless the block is ATOMIC', async () => {
    const body = "DELETE FROM t WHERE id = 1; SIGNAL SQLSTATE '75000';";
    await failureOf(context.db.query(`BEGIN ATOMIC ${body} END`));
    expect(await count()).toBe(2);
    await failureOf(context.db.query(`BEGIN NOT ATOMIC COMMIT; ${body} END`));
    expect(await count()).toBe(1);
  });

  test('a block trains a model, and returns the results of its calls', async () => {
    const { resultSets } = await context.db.query(`BEGIN
      DECLARE model VARCHAR(9) DEFAULT 'm';
      CREATE TABLE u AS SELECT id, name, id AS x FROM t;
      CALL IDAX.DECTREE('model=' || model || ', intable=u, id=id, target=name, minsplit=' || 2);
    END`);
    expect(resultSets).toHaveLength(1);
    expect(await valueFrom(context.db, "CALL MODEL_EXISTS('model=m')")).toBe(true);
  });

  test('a loop returns only so many result sets', async () => {
    const { resultSets, notices } = await context.db.query(
      'BEGIN DECLARE i INT DEFAULT 0; WHILE i < 103 DO SET i = i + 1; VALUES i; END WHILE; END',
    );
    expect(resultSets.at(-1).rows).toEqual([{ i: 100 }]);
    expect(notices).toEqual(['The block returns only its first 100 result sets.']);
  });
});

onEngines(['clickhouse'], 'what needs transactions or updates', (context) => {
  test.each([
    'BEGIN ATOMIC NULL; END',
    "CALL DBMS_APPLICATION_INFO.SET_SESSION_LONGOPS(-1, 0, 'a', 0, 0, 0, 1, 'b', 'c')",
  ])('%s is refused', async (sql) => {
    expect((await failureOf(context.db.query(sql))).code).toBe('NOT_SUPPORTED');
  });
});
