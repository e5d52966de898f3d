import pg from 'pg';
import { onTestFinished, vi } from 'vitest';

/** A node-postgres client that is closed after the test. `notices` collects what the server tells it. */
export async function openClient(url) {
  const client = Object.assign(new pg.Client(url), { notices: [] });
  client.on('error', () => {}).on('notice', ({ message }) => client.notices.push(message));
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

/** Polls until `check` gives something truthy, and resolves to that. */
export const eventually = (check) => vi.waitUntil(check, { timeout: 60_000, interval: 20 });

/**
 * Runs `sql` in a transaction that stays open, so that whatever needs the same lock stops at a known point.
 * `reached(n)` gives the process ids of the sessions that wait, once there are n; `left()` waits until there are none.
 */
export async function barrier({ url, superuserUrl }, sql) {
  const [holder, watcher] = await Promise.all([openClient(url), openClient(superuserUrl)]);
  await holder.query(`BEGIN; ${sql}`);
  const waiting = async () => {
    const blocked = 'SELECT pid FROM pg_stat_activity WHERE $1 = ANY (pg_blocking_pids(pid))';
    return (await watcher.query(blocked, [holder.processID])).rows.map(({ pid }) => pid);
  };
  return {
    waiting,
    reached: (count = 1) => eventually(() => waiting().then((pids) => pids.length >= count && pids)),
    left: () => eventually(async () => (await waiting()).length === 0),
    release: (ending = 'ROLLBACK') => holder.query(ending),
  };
}

/** The GRANT statements that a message advises. */
export const grantsIn = ({ message }) => message.match(/GRANT [^;]+;/g).join(' ');
