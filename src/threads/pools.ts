// New threads spend longer compiling our code than running it on a million rows. So they are kept for a few seconds
// after a call, for the next one. They hold none of its memory meanwhile, and do not keep the process alive.

import type { Tinypool } from 'tinypool';
import { suggestCollection } from '../base/garbage.js';
import { releaseRequest } from './release.js';

const KEPT_MS = 10_000;

interface IdlePool {
  /** Absent if a thread failed meanwhile. */
  readonly cleaned: Promise<Tinypool | undefined>;
  readonly expiry: NodeJS.Timeout;
}

/** By the number of threads. */
const idlePools = new Map<number, IdlePool>();

export async function takePool(threads: number): Promise<Tinypool> {
  const kept = await takeIdlePool(threads);
  if (kept) return kept;
  const { Tinypool } = await import('tinypool');
  const filename = new URL('../threads/worker.js', import.meta.url).href;
  // Flags of the host process, such as --input-type, can keep a worker from starting.
  return new Tinypool({ filename, minThreads: threads, maxThreads: threads, execArgv: [] });
}

/** None of its threads may still be at work. */
export function returnPool(pool: Tinypool, threads: number): void {
  const discard = async (): Promise<void> => (await takeIdlePool(threads))?.destroy();
  void discard();
  idlePools.set(threads, { cleaned: clean(pool, threads), expiry: setTimeout(discard, KEPT_MS).unref() });
}

function takeIdlePool(threads: number): IdlePool['cleaned'] | undefined {
  const idle = idlePools.get(threads);
  idlePools.delete(threads);
  clearTimeout(idle?.expiry);
  return idle?.cleaned;
}

async function clean(pool: Tinypool, threads: number): Promise<Tinypool | undefined> {
  const input = releaseRequest(threads);
  try {
    await Promise.all(Array.from({ length: threads }, () => pool.run({ name: 'releaseMemory', input })));
    suggestCollection();
    return pool;
  } catch {
    await pool.destroy();
    return undefined;
  }
}
