import { expect, test } from 'vitest';
import { LIMITS } from '../../../src/base/limits.js';
import { recognise } from '../../../src/language/parse.js';
import { readServerOutput } from '../../../src/modules/output/statements.js';
import { defineModule } from '../../../src/routine/module.js';
import { textOf } from '../../../src/sql/fragment.js';

const modules = [
  defineModule({ name: 'IDAX', routines: [{ name: 'HELP' }] }),
  defineModule({ name: 'DBMS_OUTPUT', routines: [{ name: 'PUT_LINE' }], statements: [readServerOutput] }),
];
const parse = (sql) => recognise(sql, modules);
const bodyOf = (statements) => parse(`BEGIN ${statements} END`).body;

test.each([
  'SELECT 1',
  'BEGIN',
  'BEGIN TRANSACTION',
  'SET threads = 2',
  'SELECT * INTO copy FROM t',
  'CALL my_procedure(1)',
  'CALL other.help()',
  'CALL put_line(1)',
])("%s is the engine's", (sql) => {
  expect(parse(sql)).toBeUndefined();
});

test.each(['CALL help', 'call idax.help();', 'CALL NZA..HELP()', 'CALL SYSIBMADM.IDAX.HELP()'])('%s is ours', (sql) => {
  expect(parse(sql)).toMatchObject({ kind: 'call', routine: { module: 'IDAX', name: 'HELP' }, arguments: [] });
});

test('each statement of a block gets its kind', () => {
  const body = bodyOf(`
    DECLARE a, B DECIMAL(9,2) DEFAULT 0; SET a = 1; SELECT 1 INTO a; SELECT 2; NULL; DBMS_OUTPUT.PUT_LINE(a);
    SET SERVEROUTPUT ON; SIGNAL SQLSTATE '75001'; FOR r AS SELECT 1 DO NULL; END FOR; DROP TABLE t;`);
  expect(body.map(({ kind }) => kind).join(' ')).toBe('declare set selectInto sql nothing call module signal for sql');
  expect(body[0]).toMatchObject({ names: ['a', 'b'], type: { dataType: { name: 'DECIMAL(9,2)' } } });
});

test('IF keeps its branches in order, and a CASE does not end a condition', () => {
  const [{ branches }] = bodyOf('IF CASE WHEN a THEN b END THEN NULL; ELSEIF c THEN NULL; ELSE SET a = 1; END IF;');
  expect(branches.map(({ condition, body }) => [condition && textOf(condition), body.length])).toEqual([
    ['CASE WHEN a THEN b END', 1],
    ['c', 1],
    [undefined, 1],
  ]);
});

test.each([
  ['WHILE a DO LEAVE l; END WHILE', 'a', undefined],
  ['WHILE a LOOP LEAVE l; END LOOP', 'a', undefined],
  ['REPEAT LEAVE l; UNTIL a END REPEAT', undefined, 'a'],
  ['LOOP LEAVE l; END LOOP l', undefined, undefined],
])('%s is a loop', (text, condition, until) => {
  const [loop] = bodyOf(`l: ${text};`);
  expect(loop).toMatchObject({ kind: 'loop', body: [{ kind: 'leave', target: loop.id }] });
  expect([loop.condition, loop.until].map((fragment) => fragment && textOf(fragment))).toEqual([condition, until]);
});

test('INTO is taken out of its query', () => {
  const { targets, query } = parse('SELECT a, b INTO @a, @B FROM t');
  expect(targets.map(({ name }) => name)).toEqual(['@a', '@b']);
  expect(query.tokens.map(({ text }) => text).join(' ')).toBe('SELECT a , b FROM t');
});

test.each([
  ['LOOP LEAVE nowhere; END LOOP;', /the label of a loop or block around/],
  ['b: BEGIN ITERATE b; END;', /the label of a loop around/],
  ['l: SET a = 1;', /BEGIN or a loop after the label/],
  ['IF a THEN NULL; END LOOP;', /Expected END IF/],
  ['DECLARE a BLOBBY;', /Expected a type/],
  ["SIGNAL SQLSTATE '00000';", /the SQLSTATE of an error/],
  ['CALL IDAX.HELP(a => 1, 2);', /name => value after a named argument/],
  ['CALL DBMS_OUTPUT.PUTLINE(1);', /no routine PUTLINE. Did you mean PUT_LINE/],
])('%s is refused', (statements, message) => {
  expect(() => bodyOf(statements)).toThrow(message);
});

test('blocks nest up to the limit', () => {
  const nested = (depth) => `${'BEGIN '.repeat(depth)}SET a = 1;${' END;'.repeat(depth)}`;
  expect(parse(nested(LIMITS.nesting)).kind).toBe('block');
  expect(() => parse(nested(LIMITS.nesting + 1))).toThrow(/levels of nested statements/);
});
