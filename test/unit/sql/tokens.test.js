import { expect, test } from 'vitest';
import { fragmentOf, placeOf, textOf } from '../../../src/sql/fragment.js';
import { tokenize, unquote, wordOf } from '../../../src/sql/tokens.js';

const read = (sql) => [...tokenize(sql)].map(({ kind, text }) => `${kind} ${text}`);

test.each([
  ['a_1$ été', ['word a_1$', 'word été']],
  ['1 2. .5 1.5E-3 1e', ['number 1', 'number 2.', 'number .5', 'number 1.5E-3', 'number 1', 'word e']],
  ['=>||::<=>=<>!=$12<', ['=>', '||', '::', '<=', '>=', '<>', '!=', '$12', '<'].map((text) => `symbol ${text}`)],
  [`'it''s; --' "a""b"`, ["string 'it''s; --'", 'quoted "a""b"']],
  ["'a\\' b", ["string 'a\\'", 'word b']],
  ["E'a\\' b' c", ["string E'a\\' b'", 'word c']],
  ["$x$ $$ ' $x$ $$$$", ["string $x$ $$ ' $x$", 'string $$$$']],
  ["a -- it's\rb /* one /* two */ ' */ c", ['word a', 'word b', 'word c']],
  [' \n/**/', []],
])('the tokens of %j', (sql, tokens) => {
  expect(read(sql)).toEqual(tokens);
});

test.each(["'a''", '"a', "E'a\\'", '$x$ a $y$', '/* /* */', '/*/'])('%j is not closed', (rest) => {
  expect(read(`a ${rest}`)).toEqual(['word a', `unclosed ${rest}`]);
});

test('only words are compared in upper case', () => {
  expect([...tokenize(`end "end" 'end'`), undefined].map(wordOf)).toEqual(['END', '"end"', "'end'", '']);
});

test('only the enclosing kind of quote is doubled', () => {
  expect([`'a''""b'`, `"a''""b"`].map(unquote)).toEqual([`a'""b`, `a''"b`]);
});

test('a fragment keeps its inner comments, and a token knows its place', () => {
  const fragment = fragmentOf(' /* x */ a\n  /* y */ b -- z');
  expect(textOf(fragment)).toBe('a\n  /* y */ b');
  expect(placeOf(fragment.source, fragment.tokens[1])).toBe('line 2, column 11');
});
