import { expect, test } from 'vitest';
import { convertInputs, matchArguments, outputColumns, outputNames } from '../../../src/routine/matching.js';
import { inOut, input, output } from '../../../src/routine/signature.js';
import { boolean, integer, varchar } from '../../../src/routine/sql-types.js';

const procedure = {
  signature: {
    owner: input(varchar(5), 'The owner.').required(),
    tabname: input(varchar(5), 'The table.').notNull(),
    force: input(boolean, 'Whether to insist.').default(false).alias('insist'),
    count: inOut(integer, 'How many.'),
    status: output(integer, 'How it went.'),
  },
};

/** An argument is its name, or `_` for a positional one. */
const match = (names) =>
  matchArguments(
    procedure,
    names.split(' ').map((name, position) => (name === '_' ? { position } : { name, position })),
  );
const convert = (values) =>
  convertInputs(procedure, new Map(Object.entries(values).map(([key, value]) => [key, { value }])));

test('arguments match by position, and then by name or alias in any case', () => {
  const positions = [...match('_ _ STATUS Insist')].map(([key, { position }]) => [key, position]);
  expect(Object.fromEntries(positions)).toEqual({ owner: 0, tabname: 1, status: 2, force: 3 });
});

test.each([
  ['_ _ _ _ _ _', /at most 5 arguments, not 6/],
  ['_ _ owner', /owner is given twice/],
  ['_ _ force insist', /force is given twice/],
  ['tabname', /owner is required/],
  ['_', /tabname is required/],
  ['_ tabnam', /no parameter tabnam\. Did you mean tabname/],
])('(%s) matches no signature', (names, message) => {
  expect(() => match(names)).toThrow(message);
});

test('NULL takes the default, and OUT parameters are no inputs', () => {
  expect(convert({ owner: null, tabname: 't', force: null, count: '3', status: 1 })).toEqual({
    owner: null,
    tabname: 't',
    force: false,
    count: 3,
  });
});

test('a bad value is refused under the name of its parameter', () => {
  expect(() => convert({ tabname: null })).toThrow('tabname cannot be NULL. The table.');
  expect(() => convert({ tabname: 't', force: 'maybe' })).toThrow(/^force: Expected TRUE or FALSE/);
});

test('OUT and INOUT parameters come back as columns in upper case', () => {
  expect(outputColumns(procedure, outputNames(procedure))).toEqual([
    { name: 'COUNT', type: integer.dataType },
    { name: 'STATUS', type: integer.dataType },
  ]);
});
