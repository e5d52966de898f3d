// A limit on the size of files stands in for a full disk: writes past it fail, and any user may set one.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runCli, scratchFile } from '../support/cli.js';
import { describeEach } from '../support/engines.js';
import { randomFrom, seed } from '../support/fuzz.js';
import { select, tableNames } from '../support/tables.js';
import { PATIENCE, SCRIPTS } from './scripts.js';
import { harmEachStep, openSite, sturdyEngines } from './site.js';

const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

function runWithRoomFor(kilobytes, args, env) {
  const command = ['-c', `ulimit -f ${Math.ceil(kilobytes)} && exec "$@"`, 'bash', process.execPath, main, ...args];
  return spawnSync('bash', command, { encoding: 'utf8', env: { ...process.env, ...env } });
}

describeEach(
  sturdyEngines.filter(({ kind }) => kind === 'duckdb'),
  'a full disk under $name',
  (engine) => {
    test.each(SCRIPTS)('leaves the old state or the new after $calls', PATIENCE, async (script) => {
      const site = await openSite(engine);
      const random = randomFrom(seed);
      const argsFor = (call) => ['--db', site.target, '--quiet', '-c', call];
      const left = await harmEachStep(site, script, {
        rehearse: (call) => runCli(argsFor(call)),
        harm(call) {
          // A small limit stops the log, and so the commit. A large one stops only the checkpoint on closing.
          const { status, stderr } = runWithRoomFor(512 ** random(), argsFor(call));
          expect(`${status} ${stderr}`).toMatch(/^0 $|^1 error ENGINE_ERROR \(SQLSTATE 53100\).*File too large/);
          return status === 0;
        },
      });
      expect(Math.min(left.before, left.after), 'calls of either fate').toBeGreaterThan(0);
    });

    test('leaves the old report whole, and no part of the new', async () => {
      const { target, use } = await openSite(engine);
      await use((db) => db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y' }));
      const page = scratchFile('page.html', 'the old page');
      expect(runWithRoomFor(4, ['report', 'm', '--db', target, '--out', page])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(`Cannot write ${page}: file too large.`),
      });
      expect([readdirSync(dirname(page)), readFileSync(page, 'utf8')]).toEqual([['page.html'], 'the old page']);
    });

    test.each([
      ['its copy of the text', 'csv', /INVALID_FILE \(SQLSTATE 53100\).*Set TMPDIR/],
      ['the database', 'parquet', /ENGINE_ERROR \(SQLSTATE 53100\).*File too large/],
    ])('leaves the table that a load would replace, with no room for %s', async (_, format, message) => {
      const { target, use } = await openSite(engine);
      const file = scratchFile(`rows.${format}`);
      await use((db) => db.query(`COPY (SELECT * FROM t) TO '${file}'`));
      const args = ['load', file, '--db', target, '--table', 'holdout', '--replace', '--quiet'];
      const tables = await use(tableNames);
      expect(runWithRoomFor(16, args, { TMPDIR: dirname(file) })).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(message),
      });
      expect(readdirSync(dirname(file))).toEqual([`rows.${format}`]);
      expect(await use(tableNames)).toEqual(tables);
      expect(await use((db) => select(db, 'SELECT count(*) FROM holdout'))).toEqual([[300]]);
    });
  },
);
