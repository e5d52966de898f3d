import { expect, test } from 'vitest';
import { parseParameterString } from '../../../src/sql/parameter-string.js';
import { refusalOf } from '../refusal.js';

test.each([
  [' ,, ', []],
  [
    ' a = 1 ,\n b=x y, ',
    [
      { key: 'a', value: '1' },
      { key: 'b', value: 'x y' },
    ],
  ],
  ['a="1,""2"", b=3"', [{ key: 'a', value: '"1,""2"", b=3"' }]],
  ['a=b=c', [{ key: 'a', value: 'b=c' }]],
  ['a, b=', [{ key: 'a' }, { key: 'b', value: '' }]],
])('the items of %j', (text, items) => {
  expect(parseParameterString(text)).toStrictEqual(items);
});

test('an open quote is refused, with the item that it is in', () => {
  expect(refusalOf(() => parseParameterString('a=1, b="x, c=2'))).toMatchObject({
    code: 'SYNTAX_ERROR',
    message: expect.stringContaining('not closed in b="x, c=2.'),
  });
});

test('the limit is in bytes', () => {
  const longest = 'é'.repeat(2 ** 19);
  expect(parseParameterString(longest)).toHaveLength(1);
  expect(refusalOf(() => parseParameterString(`${longest}x`)).code).toBe('LIMIT_EXCEEDED');
});
