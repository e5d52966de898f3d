import { afterEach, beforeEach, expect } from 'vitest';
import { install } from '../../dist/src/server/procedures/installation.js';
import { startCli } from '../support/cli.js';
import { loadDataset } from '../support/datasets.js';
import { postgresEngines } from '../support/engines/postgres.js';
import { describeEach } from '../support/engines.js';
import { eventually, openClient } from '../support/postgres-sessions.js';
import { tableNames } from '../support/tables.js';

export const train = (model = 'm', more = '') =>
  `CALL idax.dectree('model=${model}, intable=iris, id=id, target=species${more}')`;

/** A model's `_params` table is written last, so a call that waits for this name has written all the others. */
export const BEFORE_LAST_WRITE = 'CREATE TABLE m_params ()';

/** Starts `espalier worker` and waits until it is ready. `log()` is what it has printed so far. */
export async function startWorker(url, ...args) {
  const { child, finished } = startCli(['worker', '--db', url, ...args]);
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  await eventually(() => log.includes('Ready') || child.exitCode !== null);
  expect(log).toContain('Ready for calls');
  return { child, finished, log: () => log };
}

/**
 * Each test gets a database with the table `iris`. The context has `db` (the library, as the owner), the database's
 * `url`, `superuserUrl` and `createRole`, `serve(...args)`, which installs and starts a worker, and `caller()`.
 */
export function withDatabase(title, suite) {
  describeEach(postgresEngines, `${title} on $name`, (engine) => {
    const context = {
      serve: (...args) => install(context.url).then(() => startWorker(context.url, ...args)),
      caller: (url = context.url) => openClient(url),
      expectNothingWritten: async () => expect(await tableNames(context.db)).toEqual(['iris']),
    };
    beforeEach(async () => {
      const db = await engine.open();
      Object.assign(context, db.database, { db });
      await loadDataset(db, 'iris');
    });
    afterEach(() => context.db.close());
    suite(context);
  });
}
