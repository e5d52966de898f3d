// Runs the code blocks of a page of the manual, so that what the page shows is what a reader gets.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { scratchFile } from './cli.js';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Matches a block to run, and the `text` block right after it, if any, which holds its output. */
const blocksIn = (languages) =>
  new RegExp(`^(\`{3}(${languages})\\n(.*?)^\`{3}\\n)(\\n\`{3}text\\n.*?^\`{3}\\n)?`, 'gms');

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
export function expectPageToRun(page, { db = 'page.duckdb', skip = () => false } = {}) {
  return expectOutputs(page, blocksIn('sh|sql'), async (blocks, cwd) => {
    const outputs = [];
    for (const { language, code } of blocks) {
      outputs.push(skip(code) ? undefined : await runBlock(language, code, cwd, db));
    }
    return outputs;
  });
}

/** Compiles a page's `ts` blocks as one strict program that has the package installed, and checks them in the same way. */
export function expectProgramToRun(page) {
  return expectOutputs(page, blocksIn('ts'), async (blocks, cwd) => {
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(inRepository(''), join(cwd, 'node_modules/espalier'));
    symlinkSync(inRepository('node_modules/@types'), join(cwd, 'node_modules/@types'));
    writeFileSync(join(cwd, 'page.mts'), blocks.map(({ code }) => code).join("process.stdout.write('\\f');\n"));
    const compile = '"$TEST_TSC" --strict --skipLibCheck --module nodenext --target es2022 --types node page.mts';
    const printed = await runBlock('sh', `${compile}\nNO_COLOR=1 "$TEST_NODE" page.mjs`, cwd);
    return printed.split('\f');
  });
}

/** `run(blocks, folder)` gives what each block printed, or undefined for one that it left out. */
async function expectOutputs(page, pattern, run) {
  const link = scratchFile('datasets');
  symlinkSync(inRepository('datasets'), link);
  const written = readFileSync(inRepository(page), 'utf8');
  const blocks = [...written.matchAll(pattern)].map(([, , language, code]) => ({ language, code }));
  expect(blocks, `${page} has no block to run`).not.toEqual([]);
  const outputs = await run(blocks, dirname(link));
  expect(outputs).toHaveLength(blocks.length);
  const redone = written.replace(pattern, (whole, block, _language, _code, shown) => {
    const printed = outputs.shift();
    if (printed === undefined || !shown) return whole;
    const output = `\n\`\`\`text\n${printed.replace(/ +$/gm, '').trimEnd()}\n\`\`\`\n`;
    return withoutSizes(shown) === withoutSizes(output) ? whole : block + output;
  });
  await expect(redone).toMatchFileSnapshot(inRepository(page));
}

function runBlock(language, code, cwd, db) {
  const command = {
    TEST_NODE: process.execPath,
    TEST_MAIN: inRepository('dist/src/cli/main.js'),
    TEST_TSC: inRepository('node_modules/.bin/tsc'),
  };
  const env = {
    ...process.env,
    ESPALIER_DB: undefined,
    FORCE_COLOR: undefined,
    ...command,
    TEST_DB: db,
    TEST_SQL: code,
  };
  const script = language === 'sh' ? code : 'espalier --db "$TEST_DB" -c "$TEST_SQL"';
  return new Promise((resolve, reject) => {
    const child = execFile('sh', ['-c', `${PRELUDE}\n${script}`], { cwd, env }, (error, printed) =>
      error ? reject(new Error(`This block failed:\n${code}\n${printed}`)) : resolve(printed),
    );
    child.stdin.end();
  });
}
