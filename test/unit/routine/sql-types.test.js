import { expect, test } from 'vitest';
import {
  arrayOf,
  bigint,
  boolean,
  double,
  integer,
  recordsOf,
  timestamp,
  varchar,
} from '../../../src/routine/sql-types.js';

const TYPES = {
  boolean,
  integer,
  bigint,
  double,
  timestamp,
  text: varchar(3),
  array: arrayOf('NUMBERS', integer),
  records: recordsOf('PAIRS', { name: varchar(3), size: integer }),
};

test.each([
  ['text', 123, '123'],
  ['text', '🌳🌳🌳', '🌳🌳🌳'],
  ['boolean', 'T', true],
  ['boolean', 0, false],
  ['integer', ' -2147483648 ', -(2 ** 31)],
  ['bigint', '9007199254740991', 2 ** 53 - 1],
  ['double', '1.5e3', 1500],
  ['timestamp', '2028-02-29', '2028-02-29 00:00:00'],
  ['timestamp', '2030-01-31-23.05.09', '2030-01-31 23:05:09'],
  ['timestamp', '2030-01-31T23:05:09.123456789Z', '2030-01-31 23:05:09.123456+00'],
  ['timestamp', '2030-01-31 23:05 +05:30', '2030-01-31 23:05:00+05:30'],
  ['array', ['1', null], [1, null]],
  ['records', [{ name: 'a', other: 1 }], [{ name: 'a', size: null }]],
])('%s takes %j', (type, value, held) => {
  expect(TYPES[type].convert(value)).toEqual(held);
});

test.each([
  ['text', 'four', /"four" is too long. The limit is 3 characters/],
  ['text', 'a\0', /without NUL/],
  ['text', ['a'], /Expected text/],
  ['boolean', 'yes', /TRUE or FALSE, but the value is 'yes'/],
  ['integer', 2 ** 31, /32-bit integer/],
  ['integer', 1.5, /32-bit integer/],
  ['integer', '', /32-bit integer/],
  ['integer', true, /32-bit integer/],
  ['bigint', '9007199254740993', /between -2\^53 and 2\^53/],
  ['double', '1e999', /Expected a number/],
  ['timestamp', '2030-02-29', /Expected a timestamp/],
  ['timestamp', '2030-01-31 24:00:00', /Expected a timestamp/],
  ['timestamp', 20300131, /Expected a timestamp/],
  ['array', 1, /Expected an array/],
  ['array', ['x'], /32-bit integer/],
  ['records', [1], /Expected a record/],
])('%s refuses %j', (type, value, message) => {
  expect(() => TYPES[type].convert(value)).toThrow(message);
});
