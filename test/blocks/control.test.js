import { expect, test } from 'vitest';
import { statementsOf } from '../../dist/src/sql/statements.js';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL } from './support.js';

test.each([
  'DECLARE n INT := 1; CURSOR c IS SELECT CASE WHEN n = 1 THEN 2 END; BEGIN NULL; EXCEPTION WHEN OTHERS THEN BEGIN NULL; END; END',
  'BEGIN DECLARE EXIT HANDLER FOR NOT FOUND BEGIN NULL; END; CASE WHEN true THEN BEGIN NULL; END; END CASE; END',
  'CREATE OR REPLACE PROCEDURE p(n INT) LANGUAGE SQL x: BEGIN SET n = 1; END x',
  'CREATE PROCEDURE p(n IN NUMBER) IS m INT; BEGIN FOR i IN 1..n LOOP m := i; END LOOP; END p',
  'CREATE FUNCTION f RETURN NUMBER AS BEGIN RETURN 1; END',
  'CREATE FUNCTION f(x) AS x + 1',
  'CREATE FUNCTION f(x int) RETURNS bool RETURN x IS NULL',
  'CREATE PROCEDURE p() LANGUAGE plpgsql AS $$ BEGIN NULL; END $$',
  'DECLARE c NO SCROLL CURSOR FOR SELECT 1',
])('%s is one statement', (sql) => {
  expect(statementsOf(`${sql}; SELECT 1;`)).toEqual([sql, 'SELECT 1']);
});

const FAIL = "SIGNAL SQLSTATE '75001' SET MESSAGE_TEXT = 'no'";
const THREE = 'SELECT n FROM (SELECT 1 AS n UNION ALL SELECT 2 UNION ALL SELECT 3) AS t ORDER BY n';

onEveryEngineAsWritten('control flow', (context) => {
  test.each([
    [
      'CONTINUE goes on',
      `DECLARE CONTINUE HANDLER FOR SQLEXCEPTION say(SQLSTATE || SQLCODE || SQLERRM); ${FAIL}; say('on');`,
      ['75001-438no', 'on'],
    ],
    [
      'EXIT leaves its block',
      `BEGIN DECLARE EXIT HANDLER FOR SQLSTATE '75001' say('caught'); LOOP ${FAIL}; END LOOP; say('not'); END; say('after');`,
      ['caught', 'after'],
    ],
    [
      'the closest condition wins',
      `DECLARE mine CONDITION FOR '75001'; DECLARE CONTINUE HANDLER FOR SQLEXCEPTION say('any'); DECLARE CONTINUE HANDLER FOR mine say('mine'); ${FAIL}; SIGNAL SQLSTATE '75002';`,
      ['mine', 'any'],
    ],
    [
      'RESIGNAL goes outward',
      `DECLARE m VARCHAR(9); DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN GET DIAGNOSTICS EXCEPTION 1 m = MESSAGE_TEXT; say(m || SQLSTATE); END; BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION RESIGNAL SET MESSAGE_TEXT = 'again'; ${FAIL}; END;`,
      ['again75001'],
    ],
    [
      'a warning is no exception',
      "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION say('not'); SIGNAL SQLSTATE '01H01'; BEGIN DECLARE CONTINUE HANDLER FOR SQLWARNING say(SQLSTATE); SIGNAL SQLSTATE '01H02'; END;",
      ['01H02'],
    ],
    [
      'a handled SET sets nothing',
      "DECLARE a, b INT DEFAULT 1; DECLARE CONTINUE HANDLER FOR SQLEXCEPTION say(a); SET a = 2, b = 'x';",
      ['1'],
    ],
    [
      'a cursor ends with NOT FOUND',
      `DECLARE v, done INT DEFAULT 0; DECLARE c CURSOR FOR ${THREE}; DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1; OPEN c; FETCH c INTO v; WHILE done = 0 DO say(v); FETCH FROM c INTO v; END WHILE; CLOSE c;`,
      ['1', '2', '3'],
    ],
    [
      'a declared SQLCODE follows',
      `DECLARE SQLCODE, v INT; DECLARE c CURSOR FOR SELECT 1; OPEN c; FETCH c INTO v; say(SQLCODE); FETCH c INTO v; say(SQLCODE);`,
      ['0', '100'],
    ],
    [
      "Oracle's cursor",
      `DECLARE v INT; CURSOR c IS ${THREE}; BEGIN OPEN c; LOOP FETCH c INTO v; EXIT WHEN c%NOTFOUND; END LOOP; say(c%ROWCOUNT); FOR r IN c LOOP say(r.n); EXIT; END LOOP; END;`,
      ['3', '1'],
    ],
    [
      'ranges',
      'DECLARE m INT := 3; <<o>> FOR i IN REVERSE 1..m LOOP CONTINUE WHEN i = 2; FOR j IN i..10 LOOP say(i || j); CONTINUE o; END LOOP; END LOOP o; FOR r IN (SELECT 7 AS k) LOOP m := r.k; END LOOP; say(m);',
      ['33', '11', '7'],
    ],
    [
      'CASE and RETURN',
      "CASE 1 + 1 WHEN 1 THEN say('a'); WHEN 2 THEN say('b'); END CASE; CASE WHEN 1 = 2 THEN NULL; ELSE say('c'); RETURN; END CASE; say('not');",
      ['b', 'c'],
    ],
    [
      "Oracle's exceptions",
      "DECLARE v INT; e EXCEPTION; f EXCEPTION; BEGIN BEGIN SELECT 1 INTO v WHERE 1 = 0; EXCEPTION WHEN NO_DATA_FOUND THEN say(SQLCODE); END; BEGIN RAISE_APPLICATION_ERROR(-20010, 'x'); EXCEPTION WHEN OTHERS THEN say(SQLSTATE || SQLCODE); END; RAISE f; EXCEPTION WHEN e THEN say('e'); WHEN f THEN say('f'); END;",
      ['100', 'UD010-20010', 'f'],
    ],
    [
      'dynamic SQL binds its values',
      "DECLARE v VARCHAR(20); DECLARE c CURSOR FOR s; EXECUTE IMMEDIATE 'SELECT upper(:1)' INTO v USING 'it''s ?'; say(v); PREPARE s FROM 'SELECT ? + ?'; EXECUTE s INTO v USING 1, 2; say(v); OPEN c USING 3, 4; FETCH c INTO v; say(v);",
      ["IT'S ?", '3', '7'],
    ],
    [
      'a dynamic CALL fills INTO',
      "DECLARE v VARCHAR(9); DECLARE n INT; say('line'); PREPARE s FROM 'CALL DBMS_OUTPUT.GET_LINE(?, ?)'; EXECUTE s INTO v, n; say(v || n);",
      ['line0'],
    ],
  ])('%s', async (_, body, lines) => {
    expect(await printedBy(context.db, body)).toEqual(lines);
  });

  test.each([
    ['CASE 1 WHEN 2 THEN NULL; END CASE;', '20000'],
    ['DECLARE c CURSOR FOR SELECT 1; CLOSE c;', '24501'],
    ['DECLARE c CURSOR FOR SELECT 1; OPEN c; OPEN c;', '24502'],
    ["EXECUTE IMMEDIATE 'SELECT ?' USING 1, 2;", '07001'],
    ["EXECUTE IMMEDIATE 'SELECT 1; SELECT 2';", '42601'],
    [`DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SIGNAL SQLSTATE '75002'; ${FAIL};`, '75002'],
    [`${FAIL}; EXCEPTION WHEN OTHERS THEN RAISE;`, '75001'],
    ['DECLARE k CONSTANT INT := 1; k := 2;', '42601'],
    ['RESIGNAL;', '42601'],
  ])('%s fails with %s', async (body, sqlstate) => {
    expect((await failureOf(printedBy(context.db, body))).sqlstate).toBe(sqlstate);
  });

  test('a cursor WITH RETURN gives the rows that were not fetched', async () => {
    const block = `BEGIN DECLARE v INT; DECLARE c CURSOR WITH RETURN FOR ${THREE}; OPEN c; FETCH c INTO v; END`;
    expect(await rowsOf(context.db, block)).toEqual([[2], [3]]);
  });

  test("a handler may name a module's condition", async () => {
    const body =
      "RAISE UTL_FILE.INVALID_PATH; EXCEPTION WHEN UTL_FILE.WRITE_ERROR THEN say('write'); WHEN UTL_FILE.INVALID_PATH THEN say('path');";
    expect(await printedBy(context.db, body)).toEqual(['path']);
  });

  test('dynamic statements nest only so deep', async () => {
    const endless = "SET @again = 'BEGIN EXECUTE IMMEDIATE @again; END'; BEGIN EXECUTE IMMEDIATE @again; END";
    expect((await failureOf(context.db.query(endless))).code).toBe('LIMIT_EXCEEDED');
  });

  test("a record's fields can be set", async () => {
    const body = "DECLARE r UTL_SMTP.REPLY; SET r.code = 250; r.text := 'ok'; say(r.code || r.text);";
    expect(await printedBy(context.db, body)).toEqual(['250ok']);
  });

  test('EXEC calls', async () => {
    expect((await context.db.query("SET SERVEROUTPUT ON; EXEC DBMS_OUTPUT.PUT_LINE('x')")).output).toEqual(['x']);
  });

  test('no handler takes a cancellation', async () => {
    const stop = new AbortController();
    const body = "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION NULL; LOOP SIGNAL SQLSTATE '01H01'; END LOOP;";
    const running = printedBy(context.db, body, {
      signal: stop.signal,
      onNotice: () => setImmediate(() => stop.abort()),
    });
    expect((await failureOf(running)).code).toBe('CANCELLED');
  });
});

onEngines(TRANSACTIONAL, 'handlers and transactions', (context) => {
  const fresh = () => context.db.query('DROP TABLE IF EXISTS kept; CREATE TABLE kept (id INT PRIMARY KEY)');
  const ids = async () => (await rowsOf(context.db, 'SELECT id FROM kept ORDER BY id')).flat();
  const INSERTS = 'INSERT INTO kept VALUES (1); INSERT INTO kept VALUES (2), (1); INSERT INTO kept VALUES (3);';
  const GOES_ON = `DECLARE CONTINUE HANDLER FOR SQLSTATE '23505' say(SQLCODE); ${INSERTS}`;

  test('a handled statement leaves nothing, and the others stand', async () => {
    await fresh();
    const more = 'DECLARE n INT; UPDATE kept SET id = id + 10; GET DIAGNOSTICS n = ROW_COUNT; say(n);';
    expect(await printedBy(context.db, `${GOES_ON} ${more}`)).toEqual(['-803', '2']);
    expect(await ids()).toEqual([11, 13]);
  });

  test('UNDO rolls its block back first, and so does a handler outside', async () => {
    await fresh();
    const undone = `BEGIN ATOMIC DECLARE UNDO HANDLER FOR SQLEXCEPTION INSERT INTO kept VALUES (8); ${INSERTS} END;`;
    await printedBy(context.db, undone);
    await printedBy(
      context.db,
      `DECLARE CONTINUE HANDLER FOR SQLEXCEPTION INSERT INTO kept VALUES (9); BEGIN ATOMIC ${INSERTS} END;`,
    );
    expect(await ids()).toEqual([8, 9]);
  });

  test('UNDO within a transaction never lets the undone work commit', async () => {
    await fresh();
    await context.db.query('BEGIN; INSERT INTO kept VALUES (1)');
    const undone = `BEGIN ATOMIC DECLARE UNDO HANDLER FOR SQLEXCEPTION NULL; INSERT INTO kept VALUES (2); ${FAIL}; END`;
    const ending = await context.db.query(undone).then(
      () => 'handled',
      ({ message }) => message,
    );
    await context.db.query('COMMIT').catch(() => context.db.query('ROLLBACK'));
    if (context.engine.kind === 'postgres') expect([ending, await ids()]).toEqual(['handled', [1]]);
    else expect([ending, await ids()]).toEqual([expect.stringContaining('lost the open transaction'), []]);
  });

  test('a handler that starts with ROLLBACK runs', async () => {
    await fresh();
    await context.db.query('BEGIN');
    await printedBy(
      context.db,
      `${INSERTS} EXCEPTION WHEN DUP_VAL_ON_INDEX THEN ROLLBACK; INSERT INTO kept VALUES (7);`,
    );
    expect(await ids()).toEqual([7]);
  });

  test('within a transaction, a block goes on only if the earlier work stands', async () => {
    await fresh();
    await context.db.query('BEGIN');
    const ending = await printedBy(context.db, GOES_ON).catch(({ message }) => message);
    await context.db.query('COMMIT').catch(() => context.db.query('ROLLBACK'));
    if (context.engine.kind === 'postgres') expect([ending, await ids()]).toEqual([['-803'], [1, 3]]);
    else expect([ending, await ids()]).toEqual([expect.stringContaining('lost the open transaction'), []]);
  });

  test("a missing table has Db2's SQLSTATE too, and a column may be named sqlstate", async () => {
    const body = `DECLARE CONTINUE HANDLER FOR SQLSTATE '42704' say('gone'); DROP TABLE absent;
      FOR r AS SELECT sqlstate FROM (SELECT 'x' AS sqlstate) AS t DO say(r.sqlstate); END FOR;`;
    expect(await printedBy(context.db, body)).toEqual(['gone', 'x']);
  });
});
