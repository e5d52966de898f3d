import { expect, test } from 'vitest';
import { columnsUnder, parseMethodOpt } from '../../../src/modules/stats/gathering/method-opt.js';

const table = {
  schema: 'main',
  name: 'sales',
  columns: ['id', 'region', 'Total Price'].map((name) => ({ name })),
  indexes: [{ columns: ['region'] }],
};
const parse = (text, oneTable = true) => parseMethodOpt('method_opt', text, oneTable);
const sizes = (text) =>
  Object.fromEntries(
    parse(text).clauses.flatMap((clause) => columnsUnder(clause, table).map(({ name }) => [name, clause.size])),
  );

test.each([
  ['for all columns', { id: 'AUTO', region: 'AUTO', 'Total Price': 'AUTO' }],
  ['FOR ALL INDEXED COLUMNS SIZE 2048', { region: 2048 }],
  ['FOR ALL HIDDEN COLUMNS', {}],
  ['FOR COLUMNS SIZE 5 ID, "Total Price" SIZE REPEAT region', { id: 5, 'Total Price': 'REPEAT', region: 5 }],
  ['FOR COLUMNS id SIZE 1, FOR ALL INDEXED COLUMNS SIZE SKEWONLY', { id: 1, region: 'AUTO' }],
])('%s', (text, expected) => {
  expect(sizes(text)).toEqual(expected);
});

test('the table and its indexes are chosen apart from the columns', () => {
  expect(parse('FOR TABLE')).toEqual({ table: true, indexes: false, clauses: [], groups: [] });
  expect(parse('FOR ALL INDEXES')).toEqual({ table: false, indexes: true, clauses: [], groups: [] });
  expect(parse('FOR TABLE FOR ALL LOCAL INDEXES')).toEqual({ table: true, indexes: true, clauses: [], groups: [] });
});

test.each([
  ['', /Expected FOR/],
  ['FOR ALL', /Expected COLUMNS/],
  ['FOR COLUMNS', /Expected a column/],
  ['FOR ALL COLUMNS SIZE 0', /1 to 2,048 buckets/],
  ['FOR ALL COLUMNS SIZE 2049', /1 to 2,048 buckets/],
  ['FOR ALL COLUMNS SIZE 2.5', /1 to 2,048 buckets/],
])('%j is refused', (text, message) => {
  expect(() => parse(text)).toThrow(message);
  expect(() => parse(text)).toThrow(expect.objectContaining({ code: 'INVALID_PARAMETER' }));
});

test('columns can be named only for one table, and must be in it', () => {
  expect(() => parse('FOR COLUMNS id', false)).toThrow(/^method_opt: .*Expected ALL or TABLE/);
  expect(() => sizes('FOR COLUMNS regon')).toThrow(/no column regon in main.sales. Did you mean region/);
});
