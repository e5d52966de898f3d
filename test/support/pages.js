// Runs the code blocks of a page of the manual, so that what the page shows is what a reader gets.
import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { scratchFile } from './cli.js';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** A block to run, and the `text` block right after it, if any, which holds its output. */
const BLOCK = /^(```(sh|sql)\n(.*?)^```\n)(\n```text\n.*?^```\n)?/gms;

/** Keeps `espalier` on this build, stops at the first failure, and merges notices with results as a terminal does. */
const PRELUDE = 'exec 2>&1; set -e; espalier() { "$TEST_NODE" "$TEST_MAIN" "$@"; }';

/** Notices quote the memory budget, which depends on the machine. */
const withoutSizes = (text) => text.replace(/[\d.,]+ [KMGT]B\b/g, '');

/**
 * Runs a page's `sh` and `sql` blocks in order, in a new folder that has `datasets/`. SQL goes to the command, on the
 * database `db`. Every block must succeed and print what its `text` block shows. `vitest --update` rewrites those.
 *
 * Options: `db`, and `skip(code)`, which tells the blocks that cannot run in a test, such as one that opens a shell.
 */
export async function expectPageToRun(page, { db = 'page.duckdb', skip = () => false } = {}) {
  const link = scratchFile('datasets');
  symlinkSync(inRepository('datasets'), link);
  const written = readFileSync(inRepository(page), 'utf8');
  const redone = [];
  for (const [whole, block, language, code, shown] of written.matchAll(BLOCK)) {
    if (skip(code)) {
      redone.push(whole);
      continue;
    }
    const printed = await runBlock(language, code, dirname(link), db);
    const output = `\n\`\`\`text\n${printed.replace(/ +$/gm, '').trimEnd()}\n\`\`\`\n`;
    redone.push(shown && withoutSizes(shown) !== withoutSizes(output) ? block + output : whole);
  }
  expect(redone, `${page} has no block to run`).not.toEqual([]);
  await expect(written.replace(BLOCK, () => redone.shift())).toMatchFileSnapshot(inRepository(page));
}

function runBlock(language, code, cwd, db) {
  const command = { TEST_NODE: process.execPath, TEST_MAIN: inRepository('dist/src/cli/main.js') };
  const env = { ...process.env, ESPALIER_DB: undefined, ...command, TEST_DB: db, TEST_SQL: code };
  const script = language === 'sh' ? code : 'espalier --db "$TEST_DB" -c "$TEST_SQL"';
  return new Promise((resolve, reject) => {
    const child = execFile('sh', ['-c', `${PRELUDE}\n${script}`], { cwd, env }, (error, printed) =>
      error ? reject(new Error(`This block failed:\n${code}\n${printed}`)) : resolve(printed),
    );
    child.stdin.end();
  });
}
