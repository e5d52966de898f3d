import { setTimeout as sleep } from 'node:timers/promises';
import { asEspalierError, EspalierError } from '../../base/errors.js';
import { resourcesFrom } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { connectClient } from '../../engines/postgres/client.js';
import { connect, describeJobEvent, keepRunningJobs } from '../../index.js';
import { allowancesFrom } from '../../routine/allowances.js';
import { installedQueue, requireOrdinaryRole } from '../procedures/installation.js';
import { CHANNEL, WORKER_NAME } from '../procedures/names.js';
import { queueFor } from '../procedures/queue.js';
import { urlForCalls } from './call-connection.js';
import { Dispatcher, type DispatchOptions } from './dispatcher.js';
import { QueueAccess } from './queue-access.js';

const RETRY_MS = { first: 100, longest: 5000 };

/** Whatever the role's own defaults are. Claiming relies on READ COMMITTED. */
const CONTROL_SETTINGS = `
  SET search_path = pg_catalog; SET default_transaction_isolation = 'read committed'; SET idle_session_timeout = 0`;

/** Serves calls and runs due jobs until the signal aborts. */
export async function runWorker(given: DispatchOptions, signal: AbortSignal): Promise<void> {
  const { threads, memoryBudget } = resourcesFrom(given.resources);
  // A wrong folder must stop the worker from starting, not fail each call.
  allowancesFrom(given.resources);
  const options = {
    ...given,
    resources: { ...given.resources, threads, memory: Math.floor(memoryBudget / given.concurrency) },
  };
  const stopJobs = new AbortController();
  let jobs: Promise<void> | undefined;
  // No job runs before the role has been checked.
  const startJobs = (): void => {
    jobs ??= keepRunningJobs({
      open: () => connect(urlForCalls(options.url), options.resources),
      signal: stopJobs.signal,
      onEvent: (event) => options.log(describeJobEvent(event)),
    });
  };
  try {
    await keepServing(options, signal, startJobs);
  } finally {
    stopJobs.abort();
    await jobs;
  }
}

/**
 * A fault at the start is thrown, since it is most likely a mistake. Later ones are logged and outlasted, unless the
 * procedures are gone or now belong to another version or role.
 */
async function keepServing(options: DispatchOptions, signal: AbortSignal, onReady: () => void): Promise<void> {
  let hasServed = false;
  let delay = RETRY_MS.first;
  let lastComplaint = '';
  while (!signal.aborted) {
    try {
      await serve(options, signal, (role) => {
        [hasServed, delay, lastComplaint] = [true, RETRY_MS.first, ''];
        options.log(`Ready for calls, as role ${role}.`);
        onReady();
      });
    } catch (thrown) {
      const error = asEspalierError(thrown);
      if (!hasServed || error.code === 'NOT_SUPPORTED') throw error;
      if (error.message !== lastComplaint) options.log(`Reconnecting after ${error.code}: ${error.message}`);
      lastComplaint = error.message;
      await sleep(delay, undefined, { signal }).catch(() => {});
      delay = Math.min(2 * delay, RETRY_MS.longest);
    }
  }
}

async function serve(options: DispatchOptions, signal: AbortSignal, onReady: (role: string) => void): Promise<void> {
  const client = await connectClient(options.url);
  try {
    const queue = await QueueAccess.on(client);
    await queue.engine.execute(CONTROL_SETTINGS);
    const role = await checkedRole(queue.engine);
    const dispatcher = new Dispatcher(queue, options);
    client.on('notification', dispatcher.wake).on('error', dispatcher.wake);
    // The name is how procedures know that a worker is there.
    await queue.engine.execute(`LISTEN ${CHANNEL}; SET application_name = '${WORKER_NAME}'`);
    onReady(role);
    await dispatcher.run(signal);
  } finally {
    await client.end();
  }
}

async function checkedRole(engine: Engine): Promise<string> {
  const installed = await installedQueue(engine);
  if (!installed) {
    throw new EspalierError('NOT_SUPPORTED', 'This database has no procedures. Run espalier install first.');
  }
  const { role, stamp } = installed;
  const [roles] = await engine.query('SELECT session_user, current_user');
  const other = roles.find((name) => name !== role);
  if (other !== undefined) {
    throw new EspalierError(
      'NOT_SUPPORTED',
      `The procedures were installed for a worker that logs in as ${role}, not ${other}. Log in as ${role}, or install again with --worker-role.`,
    );
  }
  if (stamp !== queueFor(role).stamp) {
    throw new EspalierError('NOT_SUPPORTED', 'The procedures are from another version. Run espalier install again.');
  }
  await requireOrdinaryRole(engine, role);
  return role;
}
