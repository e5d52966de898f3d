import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SQLSTATES } from '../../dist/src/base/errors.js';
import { referencePages } from '../../scripts/reference-pages.js';

test('the reference matches the declarations (npm run docs rewrites it)', () => {
  for (const { file, text } of referencePages) expect(readFileSync(file, 'utf8')).toBe(text);
});

test('the errors page has every code with its SQLSTATE, and no others', () => {
  const page = readFileSync(new URL('../../docs/errors.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` \| (\w{5}) \|/gm)].map(([, code, sqlstate]) => [code, sqlstate]);
  expect(Object.fromEntries(rows)).toEqual(SQLSTATES);
});
