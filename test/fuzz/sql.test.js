import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { MODULES } from '../../dist/routines/index.js';
import { connect, routines } from '../../dist/src/index.js';
import { recognise } from '../../dist/src/language/parse.js';
import { bind } from '../../dist/src/routine/binding.js';
import { parseParameterString } from '../../dist/src/sql/parameter-string.js';
import { statementsOf } from '../../dist/src/sql/statements.js';
import { tokenize } from '../../dist/src/sql/tokens.js';
import { numRuns, seed } from '../support/fuzz.js';

const check = (property, times = 1) => fc.assert(property, { seed, numRuns: numRuns * times });

const PIECES =
  `BEGIN END ATOMIC DECLARE DEFAULT SET IF THEN ELSE ELSEIF WHILE DO LOOP REPEAT UNTIL FOR AS LEAVE CASE WHEN SELECT
  VALUES INTO FROM CALL NULL INTEGER VARCHAR DECIMAL SYSDATE CURRENT SCHEMA TIMESTAMP MINUTES INTERVAL TRUNC TO_DATE CARDINALITY
  HANDLER CONTINUE EXIT UNDO CONDITION SQLEXCEPTION SQLSTATE SQLCODE NOT FOUND SIGNAL RESIGNAL RAISE EXCEPTION OTHERS GET DIAGNOSTICS
  CURSOR IS OPEN FETCH CLOSE RETURN PREPARE EXECUTE EXEC IMMEDIATE USING OUT IN REVERSE CONSTANT PRAGMA CREATE PROCEDURE := .. << >> % c s e
  DEC INT RAND CAST :: LIKE WITH UR GENERATED IDENTITY SESSION DBMS_OUTPUT PUT_LINE GET_LINES CHARARR IDAX HELP SERVEROUTPUT UPDATE STATISTICS ON constructor __proto__ n a t 0 1 1e999 'x' "x"
  ; ; ; , . : ( ) ( ) [ ] { } = => || + - * / @ @v ? $1 $0 $$ ' " -- /* */ ;info ;server-output é \\`.split(/\s+/);
const piece = fc.constantFrom(...PIECES, '\n', '\0', '\ud800');
const soup = fc
  .array(fc.tuple(piece, fc.constantFrom(' ', ' ', '', '\n')), { maxLength: 25 })
  .map((pairs) => pairs.flat().join(''));

const DECLARATIONS =
  "DECLARE n INTEGER DEFAULT 1; DECLARE a DBMS_OUTPUT.CHARARR; DECLARE t TIMESTAMP DEFAULT SYSDATE; SET a[1] = 'x';";
const IN_BLOCKS = [
  "SET t = TRUNC(t + 1) - n MINUTES + 1/24; SET a[n + 1] = a[n] || CARDINALITY(a) || TO_DATE('01-JAN-30', 'DD-MON-YY');",
  'x: REPEAT IF n > 0 THEN LEAVE x; ELSE SET n = CASE WHEN n = 1 THEN 2 END; END IF; UNTIL true END REPEAT x;',
  'FOR r AS SELECT 1 AS c DO SELECT r.c + n INTO n FROM (SELECT 2) AS s(d); END FOR;',
  'CALL DBMS_OUTPUT.GET_LINES(a, numlines => n); BEGIN ATOMIC DECLARE d DECIMAL(5,2); VALUES n, $1; END;',
  "DECLARE e CONDITION FOR SQLSTATE '75001'; DECLARE CONTINUE HANDLER FOR e, NOT FOUND GET DIAGNOSTICS EXCEPTION 1 a[1] = MESSAGE_TEXT; SIGNAL e;",
  "DECLARE EXIT HANDLER FOR SQLEXCEPTION SET n = SQLCODE; BEGIN ATOMIC DECLARE UNDO HANDLER FOR SQLSTATE '75001' RESIGNAL; SIGNAL SQLSTATE '75001'; END;",
  "DECLARE c CURSOR WITH RETURN FOR s; PREPARE s FROM 'SELECT ? + 1'; OPEN c USING n; FETCH c INTO n; CLOSE c; EXECUTE s INTO n USING 2;",
  "EXECUTE IMMEDIATE 'SET :x = :y' USING OUT n, 2; CASE n WHEN 1 THEN NULL; WHEN 2 THEN RETURN n; ELSE GET DIAGNOSTICS n = ROW_COUNT; END CASE;",
];
const VALID = [
  "EXEC DBMS_OUTPUT.PUT_LINE('x')",
  'DECLARE n INT := 2; CURSOR c IS SELECT 1 AS s; BEGIN <<x>> FOR i IN REVERSE 1..n LOOP FOR r IN c LOOP n := r.s; EXIT x WHEN c%ISOPEN; END LOOP; END LOOP; END',
  "DECLARE e EXCEPTION; PRAGMA EXCEPTION_INIT(e, -20001); BEGIN RAISE_APPLICATION_ERROR(-20001, 'x'); EXCEPTION WHEN e OR NO_DATA_FOUND THEN NULL; WHEN OTHERS THEN RAISE; END",
  "CALL IDAX.HELP('routine=' || 'HELP')",
  'CALL SYSIBMADM.DBMS_OUTPUT.GET_LINES(?, numlines => (1 + $1))',
  'SET @v = CURRENT SCHEMA || 1, @w = SYSDATE + 1',
  'SELECT @v, IDAX.LAST_MESSAGE() INTO @w, @v FROM SYSIBM.SYSDUMMY1',
  "SELECT DEC(NVL(1.5, RAND()), 5, 2) / INT(2), CHAR('a', 2), CAST(1.5 AS INT), 2.5::INT FROM SYSIBM.SYSDUMMY1 WITH UR",
  'DECLARE GLOBAL TEMPORARY TABLE SESSION.t (i INT GENERATED AS IDENTITY (START WITH 1, NO CACHE), c CLOB(1K) WITH DEFAULT) WITH REPLACE',
  'CREATE OR REPLACE TABLE u LIKE SESSION.t ORGANIZE BY ROW',
  ...IN_BLOCKS.map((body) => `BEGIN ${DECLARATIONS} ${body} END`),
];

/** A valid statement with a few tokens dropped, swapped or added, which gets much further than noise does. */
const mutant = fc
  .tuple(
    fc.constantFrom(...VALID),
    fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(piece, { maxLength: 2 })), { minLength: 1, maxLength: 2 }),
  )
  .map(([statement, edits]) => {
    const texts = [...tokenize(statement)].map(({ text, end }) => (statement[end] === ' ' ? `${text} ` : text));
    const kept = statement.includes(DECLARATIONS) ? [...tokenize(DECLARATIONS)].length : 0;
    for (const [at, count, pieces] of edits)
      texts.splice(kept + (at % (texts.length - kept)), count, ` ${pieces.join(' ')} `);
    return texts.join('');
  });

function expectOurs(error) {
  expect(error.name, error.stack).toBe('EspalierError');
  expect(error.code, error.cause?.stack).not.toBe('INTERNAL_ERROR');
}

function onlyOurErrors(work) {
  try {
    work();
  } catch (error) {
    expectOurs(error);
  }
}

test('the splitter loses nothing but terminators, and its statements do not split again', () => {
  const content = (text) => [...tokenize(text)].map((token) => token.text).filter((token) => !/^[;@/]$/.test(token));
  const property = (script) => {
    const statements = statementsOf(script);
    expect(statements.flatMap(content)).toEqual(content(script));
    for (const statement of statements) expect(statementsOf(statement)).toHaveLength(1);
  };
  check(fc.property(fc.oneof(soup, mutant), property), 5);
});

test('a parameter string is bound or refused', () => {
  const key = fc.constantFrom(
    ...new Set(routines.flatMap(({ parameters }) => Object.keys(parameters))),
    'constructor',
    '',
  );
  const value = fc.string({ unit: fc.constantFrom(...'ab01.-e;:|",= \n\0'), maxLength: 8 });
  const items = fc.array(fc.tuple(key, fc.constantFrom('=', '=', ''), value), { maxLength: 4 });
  const property = (routine, added, keepsExample) => {
    const text = [keepsExample ? routine.example : '', ...added.map((item) => item.join(''))].join(',');
    onlyOurErrors(() => bind(routine, parseParameterString(text)));
  };
  check(fc.property(fc.constantFrom(...routines), items, fc.boolean(), property), 5);
});

test('a query as intable is bound whole or refused', () => {
  const routine = routines.find(({ name }) => name === 'KMEANS');
  const property = (text) =>
    onlyOurErrors(() => {
      const { args } = bind(routine, parseParameterString(`model=m, intable=(SELECT ${text}), k=2`));
      expect(`${text})`.startsWith(`${args.intable.query.slice('SELECT '.length)})`)).toBe(true);
      expect([...tokenize(args.intable.query)].map((token) => token.text)).not.toContain(';');
    });
  check(fc.property(soup, property), 5);
});

test('a call or a block is parsed or refused', () => {
  const opening = fc.constantFrom(
    '',
    'BEGIN ',
    'DECLARE n ',
    'BEGIN DECLARE ',
    'CALL DBMS_OUTPUT.PUT(',
    'CALL ',
    'SET @v = ',
    'UPDATE STATISTICS ON ',
  );
  const text = fc.oneof(
    mutant,
    fc.tuple(opening, soup).map((parts) => parts.join('')),
  );
  check(
    fc.property(text, (statement) => onlyOurErrors(() => recognise(statement, MODULES))),
    10,
  );
});

const db = await connect(':memory:', { allowFiles: false, threads: 1 });
afterAll(() => db.close());

test('a statement runs or is refused, and the connection goes on', async () => {
  const parameters = (sql) => (sql.includes('$1') ? [{ value: 1, type: { kind: 'integer', name: 'INTEGER' } }] : []);
  for (const sql of VALID) await db.query(sql, { parameters: parameters(sql) });
  const property = async (sql, dialect) => {
    await db.query(`SET DIALECT ${dialect}`);
    await db.query(sql, { parameters: parameters(sql), signal: AbortSignal.timeout(1000) }).catch(expectOurs);
    await db.query('ROLLBACK').catch(() => {});
  };
  await check(fc.asyncProperty(mutant, fc.constantFrom('DB2', 'NATIVE'), property));
  await db.query('SET DIALECT NATIVE');
  expect((await db.query('SELECT 1 AS one')).rows).toEqual([{ one: 1 }]);
});

// What becomes of a flood that opens a block, and of one in an expression. `engine` means that it is not ours to read.
test.each([
  ['(', 'SYNTAX_ERROR', 'SYNTAX_ERROR'],
  ['CASE ', 'SYNTAX_ERROR', 'SYNTAX_ERROR'],
  ['a.', 'BLOCK', 'BLOCK'],
  ['a[', 'SYNTAX_ERROR', 'SYNTAX_ERROR'],
  ["' '", 'SYNTAX_ERROR', 'BLOCK'],
  ['/*', 'SYNTAX_ERROR', 'SYNTAX_ERROR'],
  ['@ ', 'engine', 'BLOCK'],
  ['x: ', 'SYNTAX_ERROR', 'BLOCK'],
  ['1 || ', 'SYNTAX_ERROR', 'BLOCK'],
  ['SYSDATE + ', 'BLOCK', 'BLOCK'],
  ['IF 1 THEN ', 'LIMIT_EXCEEDED', 'BLOCK'],
])('a flood of %j ends', async (unit, asStatement, asExpression) => {
  const fates = [
    ['BEGIN ', asStatement],
    ['CALL ', 'engine'],
    [`BEGIN ${DECLARATIONS} SET n = `, asExpression],
  ];
  for (const [opening, expected] of fates) {
    const flood = `${opening}${unit.repeat(20_000)}1`;
    const script = `${flood}; END`;
    // The semicolon ends a statement unless a block or a comment is open.
    const isCut = expected === 'engine' && unit !== '/*';
    expect(statementsOf(script), opening).toEqual(isCut ? [flood, 'END'] : [script]);
    const fate = await db.describe(script).then(
      ({ ours, command }) => (ours ? command : 'engine'),
      (error) => {
        expectOurs(error);
        return error.code;
      },
    );
    expect(fate, opening).toBe(expected);
  }
});

test('indices nested without end are refused', async () => {
  const sql = `BEGIN ${DECLARATIONS} SET a[1] = 1; SET n = ${'a['.repeat(5000)}1${']'.repeat(5000)}; END`;
  await expect(db.query(sql)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
