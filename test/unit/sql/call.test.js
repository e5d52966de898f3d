import { expect, test } from 'vitest';
import { peekRoutineName, readArguments } from '../../../src/sql/call.js';
import { Cursor } from '../../../src/sql/cursor.js';
import { textOf } from '../../../src/sql/fragment.js';
import { refusalOf } from '../refusal.js';

test.each([
  ['dectree(', { name: 'DECTREE', length: 1 }],
  ['idax."Dectree"', { module: 'IDAX', name: 'DECTREE', length: 3 }],
  ['nza..dectree', { module: 'IDAX', name: 'DECTREE', length: 4 }],
  ['sysibmadm.dbms_job.run', { module: 'DBMS_JOB', name: 'RUN', length: 5 }],
  ['sysibmadm.run', { module: 'SYSIBMADM', name: 'RUN', length: 3 }],
  ['idax.(', undefined],
  ["'dectree'", undefined],
])('the routine in CALL %s', (text, name) => {
  expect(peekRoutineName(new Cursor(`CALL ${text}`), 1)).toEqual(name);
});

const argumentsOf = (text) =>
  readArguments(new Cursor(text)).map(({ name, value }) => [name?.toLowerCase(), textOf(value)]);

test.each([
  ['', []],
  ['()', []],
  [
    "(f(1, 2), ',', [3, 4])",
    [
      [undefined, 'f(1, 2)'],
      [undefined, "','"],
      [undefined, '[3, 4]'],
    ],
  ],
  [
    '(?, job => 1 + 2)',
    [
      [undefined, '?'],
      ['job', '1 + 2'],
    ],
  ],
])('the arguments in %j', (text, found) => {
  expect(argumentsOf(text)).toEqual(found);
});

test.each(['(1', '(1,)', '(,1)', '(a =>)', '(a => 1, 2)', '([1)'])('%s is refused', (text) => {
  expect(refusalOf(() => argumentsOf(text)).code).toBe('SYNTAX_ERROR');
});
