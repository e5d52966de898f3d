import { expect, test } from 'vitest';
import { splitStatements, statementsOf } from '../../../src/sql/statements.js';

const BLOCK = 'BEGIN DECLARE n INTEGER; IF n IS NULL THEN SET n = CASE WHEN true THEN 1 END; END IF; END';

test.each([
  [`${BLOCK}; SELECT 1`, [BLOCK, 'SELECT 1']],
  [`${BLOCK}\nSELECT 1;`, [BLOCK, 'SELECT 1']],
  [`${BLOCK}@\nSELECT 1@\nSELECT 2 @ -- done\n`, [BLOCK, 'SELECT 1', 'SELECT 2']],
  [`${BLOCK};\n/\nSELECT 1\n/\nSELECT 2\n/`, [BLOCK, 'SELECT 1', 'SELECT 2']],
  ['SET SERVEROUTPUT ON@ CALL p@', ['SET SERVEROUTPUT ON', 'CALL p']],
  [
    'a: BEGIN BEGIN ATOMIC NULL; END; b: LOOP LEAVE b; END LOOP b; END a; END',
    ['a: BEGIN BEGIN ATOMIC NULL; END; b: LOOP LEAVE b; END LOOP b; END a', 'END'],
  ],
  [
    'BEGIN SELECT t.end, 1 AS end, begin FROM t; END; SELECT 1',
    ['BEGIN SELECT t.end, 1 AS end, begin FROM t; END', 'SELECT 1'],
  ],
  ["BEGIN CALL p('END;'); /* END; */ END", ["BEGIN CALL p('END;'); /* END; */ END"]],
  ['BEGIN CALL p( @\nSELECT 1', ['BEGIN CALL p(', 'SELECT 1']],
  [
    'CREATE PROCEDURE p() BEGIN ATOMIC SELECT 1; END; CALL p()',
    ['CREATE PROCEDURE p() BEGIN ATOMIC SELECT 1; END', 'CALL p()'],
  ],
  [
    ';server-output on\n;info stats s.t\nSELECT 1;info stats t;SELECT 2',
    [';server-output on', ';info stats s.t', 'SELECT 1', ';info stats t', 'SELECT 2'],
  ],
])('%j', (script, statements) => {
  expect(statementsOf(script)).toEqual(statements);
});

test.each(['', ' TRANSACTION', ' work', ' ISOLATION LEVEL SERIALIZABLE', ' READ ONLY', ' NOT DEFERRABLE'])(
  'BEGIN%s starts a transaction, and END ends it',
  (rest) => {
    expect(statementsOf(`BEGIN${rest}; SELECT 1; END;`)).toEqual([`BEGIN${rest}`, 'SELECT 1', 'END']);
  },
);

test.each([
  'SELECT @ -5, @x',
  'SELECT a <@\n b, c @>\n d, e @@\n f',
  'SELECT 1 + @\n x',
  'DELETE FROM t WHERE x > 10\n/\n2',
  'SELECT 10 /\n(SELECT 2)',
])('an operator is no terminator in %j', (statement) => {
  expect(statementsOf(statement)).toEqual([statement]);
});

test('a shell that adds one line at a time gets the same statements', () => {
  const script = `SET SERVEROUTPUT ON@\nBEGIN\n  DECLARE n INTEGER;\n\n  WHILE false DO\n  END WHILE;\nEND\n@\nBEGIN;\nEND;\n;info stats t\nBEGIN\nNULL;\nEND;\n/\nSELECT 1\n/`;
  const found = [];
  let pending = '';
  for (const line of script.split('\n')) {
    const { statements, rest } = splitStatements(`${pending}\n${line}`);
    found.push(...statements.map(({ text }) => text));
    pending = rest?.text ?? '';
  }
  expect(found).toHaveLength(7);
  expect(found.map((text) => text.replace(/\n+/g, '\n'))).toEqual(
    statementsOf(script).map((text) => text.replace(/\n+/g, '\n')),
  );
});

test('statements know their lines', () => {
  const { statements, rest } = splitStatements('\nBEGIN\n NULL;\nEND@\n-- next\nBEGIN\n NULL;');
  expect([statements[0].line, rest.line]).toEqual([2, 6]);
});
