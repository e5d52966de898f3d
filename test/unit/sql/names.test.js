import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  doubleQuoted,
  exactName,
  matchName,
  parseName,
  parseQualifiedName,
  plainName,
  showIdentifier,
  showQualifiedName,
} from '../../../src/sql/names.js';
import { refusalOf } from '../refusal.js';

test.each([
  ['sales', { name: plainName('sales') }],
  ['s . "a.b"', { schema: plainName('s'), name: exactName('a.b') }],
  ['"say ""hi""".t', { schema: exactName('say "hi"'), name: plainName('t') }],
])('%s is read as a name', (written, name) => {
  expect(parseQualifiedName(written)).toEqual(name);
});

test.each(['', '""', 'a.', 'a.b.c.d', 'a"b"', '"a"b"c"', 'a\0'])('%j is no name', (written) => {
  expect(refusalOf(() => parseQualifiedName(written)).code).toBe('INVALID_PARAMETER');
});

test('any text comes back from its quotes', () => {
  const text = fc.string({ unit: fc.constantFrom(...'aB."\' ;'), minLength: 1 });
  const property = fc.property(text, text, (schema, name) => {
    const written = `${doubleQuoted(schema)}.${doubleQuoted(name)}`;
    expect(parseQualifiedName(written)).toEqual({ schema: exactName(schema), name: exactName(name) });
    expect(showQualifiedName(parseQualifiedName(written))).toBe(written);
  });
  fc.assert(property, { seed: 1 });
});

const COLUMNS = ['Age', 'AGE', 'Name'].map((name) => ({ name }));

test.each([
  ['AGE', 'AGE'],
  ['name', 'Name'],
  ['"Name"', 'Name'],
  ['"name"', undefined],
  ['other', undefined],
])('%s matches %s', (written, found) => {
  expect(matchName(parseName(written), COLUMNS)?.name).toBe(found);
});

test('a name that two candidates match in another case is refused, with its parameter', () => {
  expect(refusalOf(() => matchName(parseName('age', 'target=age'), COLUMNS))).toMatchObject({
    code: 'AMBIGUOUS_NAME',
    message: 'target=age: age could be "Age" or "AGE". Quote the one you mean.',
  });
});

test('a name from the catalog is quoted only if it needs to be', () => {
  expect(['a_1', '1a', 'a b'].map(showIdentifier)).toEqual(['a_1', '"1a"', '"a b"']);
});
