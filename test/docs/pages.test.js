import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SQLSTATES } from '../../dist/src/base/errors.js';
import { referencePages } from '../../scripts/reference-pages.js';
import { expectPageToRun, expectProgramToRun } from '../support/pages.js';

test('the reference matches the declarations (npm run docs rewrites it)', () => {
  for (const { file, text } of referencePages) expect(readFileSync(file, 'utf8')).toBe(text);
});

test('the errors page has every code with its SQLSTATE, and no others', () => {
  const page = readFileSync(new URL('../../docs/reference/errors.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` \| (\w{5}) \|/gm)].map(([, code, sqlstate]) => [code, sqlstate]);
  expect(Object.fromEntries(rows)).toEqual(SQLSTATES);
});

test("the README's example runs as shown", () =>
  expectPageToRun('README.md', { skip: (code) => code.startsWith('npm') }));

test('the examples of the TypeScript API compile, and print what they show', () =>
  expectProgramToRun('docs/starting/typescript.md'));

test('every link between pages leads to a file, and to a heading in it', () => {
  const root = new URL('../../', import.meta.url);
  const pages = readdirSync(new URL('docs', root), { recursive: true }).filter((name) => name.endsWith('.md'));
  const anchorsOf = (url) =>
    [...readFileSync(url, 'utf8').matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')}`,
    );
  const broken = ['README.md', 'CONTRIBUTING.md', 'datasets/README.md', ...pages.map((name) => `docs/${name}`)].flatMap(
    (page) =>
      [...readFileSync(new URL(page, root), 'utf8').matchAll(/\]\((?!https?:)([^)]+)\)/g)]
        .map(([, link]) => new URL(link, new URL(page, root)))
        .filter((url) => !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash)))
        .map((url) => `${page}: ${url}`),
  );
  expect(broken).toEqual([]);
});
