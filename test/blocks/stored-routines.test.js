import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failureOf, onEveryEngineAsWritten, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from './support.js';

const SPLIT = `CREATE PROCEDURE divide_up(IN n INTEGER, OUT half INTEGER, INOUT calls INTEGER, IN parts INTEGER DEFAULT 1 + 1)
  LANGUAGE SQL SPECIFIC divider MODIFIES SQL DATA
  BEGIN SET half = n / parts; SET calls = calls + 1; END`;
const TRIANGLE = `CREATE FUNCTION triangle(n INTEGER) RETURNS INTEGER DETERMINISTIC
  BEGIN IF n = 0 THEN RETURN 0; END IF; RETURN n + triangle(n - 1); END`;

onEveryEngineAsWritten('stored routines', (context) => {
  test('a procedure takes IN, OUT and INOUT parameters, and defaults', async () => {
    const { db } = context;
    await db.query(SPLIT);
    expect(await rowsOf(db, 'CALL divide_up(12, ?, 5)')).toEqual([[6, 6]]);
    expect(await rowsOf(db, 'CALL divide_up(12, ?, 0, DEFAULT)')).toEqual([[6, 1]]);
    expect(await rowsOf(db, 'CALL DIVIDE_UP(parts => 4, n => 12, half => ?, calls => 0)')).toEqual([[3, 1]]);
    expect(await rowsOf(db, 'CALL divide_up(12, ?, 0, NULL)')).toEqual([[null, 1]]);
    const block = 'DECLARE h, c INTEGER DEFAULT 7; CALL divide_up(8, h, c); say(h); say(c);';
    expect(await printedBy(db, block)).toEqual(['4', '8']);
    expect((await failureOf(db.query('CALL divide_up()'))).message).toContain('n is required');
    const listed = 'SELECT routinename, routinetype, specificname, parm_count, text FROM SYSCAT.ROUTINES';
    expect(await rowsOf(db, listed)).toEqual([['DIVIDE_UP', 'P', 'DIVIDER', 4, SPLIT]]);
  });

  test("routines are replaced and dropped, in Oracle's spelling too", async () => {
    const { db } = context;
    const greet = (word) => `PROCEDURE greet(who IN VARCHAR2 := 'you', said OUT VARCHAR2) IS
      word VARCHAR2(9) := '${word}'; BEGIN SET said = word || ' ' || who; END greet;`;
    await db.query(`CREATE ${greet('Hello')}`);
    expect((await failureOf(db.query(`CREATE ${greet('Bye')}`))).sqlstate).toBe('42723');
    expect(await valueFrom(db, 'CALL greet(said => ?)')).toBe('Hello you');
    await db.query(`CREATE OR REPLACE ${greet('Bye')}`);
    const broken = await failureOf(db.query('CREATE OR REPLACE PROCEDURE greet() BEGIN SET nothing = 1; END'));
    expect(broken.message).toContain('There is no variable nothing');
    expect(await valueFrom(db, "CALL greet('Ada', ?)")).toBe('Bye Ada');
    expect(await printedBy(db, "DECLARE s VARCHAR(9); greet('Bo', s); say(s);")).toEqual(['Bye Bo']);
    await db.query('DROP PROCEDURE greet; DROP PROCEDURE IF EXISTS greet');
    await failureOf(db.query("CALL greet('Ada', NULL)"));
    expect(await rowsOf(db, 'SELECT * FROM SYSCAT.ROUTINES')).toEqual([]);
  });

  test('a function can call itself, 64 levels deep', async () => {
    const { db } = context;
    await db.query(TRIANGLE);
    expect(await printedBy(db, 'say(triangle(63));')).toEqual([String((63 * 64) / 2)]);
    expect(await valueFrom(db, 'SELECT triangle(4) + 1')).toBe(11);
    expect(await valueFrom(db, 'CALL triangle(3, ?)')).toBe(6);
    await db.query('CREATE PROCEDURE endless() BEGIN CALL endless(); END');
    expect((await failureOf(db.query('CALL endless'))).message).toContain('more than 64 levels');
    await db.query('CREATE FUNCTION silent RETURN NUMBER IS BEGIN NULL; END;');
    expect((await failureOf(db.query('SET @x = silent()'))).sqlstate).toBe('2F005');
  });

  test('the call stack and the backtrace name each routine and line', async () => {
    const { db } = context;
    await db.query(`CREATE PROCEDURE inner_one(OUT stack VARCHAR(999), fails BOOLEAN) SPECIFIC deep BEGIN
      SET stack = DBMS_UTILITY.FORMAT_CALL_STACK();
      IF fails THEN SIGNAL SQLSTATE '75001'; END IF; END`);
    expect(await valueFrom(db, 'CALL DBMS_UTILITY.FORMAT_CALL_STACK(?)')).toBe(null);
    const [stack] = await printedBy(db, 'DECLARE s VARCHAR(999); CALL inner_one(s, FALSE); SET @s = s; say(1);').then(
      () => rowsOf(db, 'SELECT @s'),
    );
    expect(stack[0]).toMatch(/^2 procedure \w+\.INNER_ONE \(specific DEEP\)\n1 anonymous block$/);
    expect(await valueFrom(db, 'CALL DBMS_UTILITY.FORMAT_ERROR_BACKTRACE(?)')).toBe(null);
    await failureOf(db.query('BEGIN\nCALL inner_one(?, TRUE); END'));
    expect(await valueFrom(db, 'CALL DBMS_UTILITY.FORMAT_ERROR_BACKTRACE(?)')).toMatch(
      /^3 procedure \w+\.INNER_ONE \(specific DEEP\); SQLCODE=-438\n2 anonymous block$/,
    );
  });

  test('VALIDATE and COMPILE_SCHEMA find a call that no longer fits', async () => {
    const { db } = context;
    await db.query('CREATE PROCEDURE callee(n INTEGER) BEGIN END; CREATE PROCEDURE caller() BEGIN CALL callee(1); END');
    const [[id, schema]] = await rowsOf(
      db,
      "SELECT routineid, routineschema FROM SYSCAT.ROUTINES WHERE routinename = 'CALLER'",
    );
    const compiled = async () => (await db.query(`CALL DBMS_UTILITY.COMPILE_SCHEMA('${schema}')`)).notices;
    await db.query(`CALL DBMS_UTILITY.VALIDATE(${id})`);
    expect(await compiled()).toEqual([]);
    await db.query('CREATE OR REPLACE PROCEDURE callee() BEGIN END');
    expect((await failureOf(db.query(`CALL DBMS_UTILITY.VALIDATE(${id})`))).message).toContain('at most 0 arguments');
    expect(await compiled()).toEqual([expect.stringMatching(/^CALLER: .*at most 0 arguments/)]);
    expect((await failureOf(db.query('CALL DBMS_UTILITY.VALIDATE(0)'))).sqlstate).toBe('42704');
  });

  test('a wrapped definition runs, and stays wrapped in the catalog', async () => {
    const { db } = context;
    const view = await valueFrom(db, "CALL DBMS_DDL.WRAP('CREATE VIEW answers AS SELECT 42 AS answer', ?)");
    expect(view).toMatch(/^CREATE VIEW answers WRAPPED SQL\d{5} [\w:]+$/);
    await db.query(view);
    expect(await valueFrom(db, 'SELECT answer FROM answers')).toBe(42);
    await db.query(`CALL DBMS_DDL.CREATE_WRAPPED('${TRIANGLE}')`);
    expect(await valueFrom(db, 'CALL triangle(3, ?)')).toBe(6);
    expect(await valueFrom(db, 'SELECT text FROM SYSCAT.ROUTINES')).toMatch(
      /^CREATE FUNCTION triangle\(n INTEGER\) WRAPPED \w+ [\w:]+$/,
    );
    expect((await failureOf(db.query("CALL DBMS_DDL.WRAP('DROP VIEW answers', ?)"))).sqlstate).toBe('5UA0O');
    expect((await failureOf(db.query(view.slice(0, -8)))).message).toContain('damaged');
  });
});

onEngines(TRANSACTIONAL, 'stored routines among the engine’s', (context) => {
  test("the engine's own functions stay its own", async () => {
    const { db } = context;
    await db.query('CREATE FUNCTION lower(t VARCHAR(9)) RETURNS VARCHAR(9) BEGIN RETURN t; END').catch(() => {});
    expect(await printedBy(db, "say(lower('A'));")).toEqual(['a']);
    await db.query('CREATE FUNCTION next_one(x INTEGER) RETURNS INTEGER RETURN x + 1');
    expect(await valueFrom(db, 'SELECT next_one(1)')).toBe(2);
    await db.query('DROP FUNCTION next_one');
    await failureOf(db.query('SELECT next_one(1)'));
  });

  test('a routine wins over a bare name of ours that yields, and a job can call it', async () => {
    const { db } = context;
    await db.query(`CREATE TABLE seen (n INTEGER);
      CREATE PROCEDURE naivebayes(k INTEGER) BEGIN INSERT INTO seen VALUES (k); SELECT n FROM seen; END`);
    expect(await rowsOf(db, 'CALL naivebayes(3)')).toEqual([[3]]);
    const job = await valueFrom(db, "CALL DBMS_JOB.SUBMIT(?, 'naivebayes(4);')");
    await db.query(`CALL DBMS_JOB.RUN(${job})`);
    expect(await rowsOf(db, 'SELECT n FROM seen ORDER BY n')).toEqual([[3], [4]]);
  });

  test('a routine of a later format is refused', async () => {
    const { db } = context;
    await db.query('CREATE PROCEDURE p() BEGIN END; UPDATE espalier_routine_p SET format_version = 2');
    expect((await failureOf(db.query('CALL p()'))).code).toBe('NEWER_FORMAT');
  });
});
