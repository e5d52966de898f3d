// Has every thread of a pool let go of the shared memory that it was given.
import { setImmediate } from 'node:timers/promises';
import { sharedArray } from '../base/collections.js';
import { garbageCollector } from '../base/garbage.js';

const [ARRIVED, SERVED] = [0, 1];

interface ReleaseRequest {
  readonly threads: number;
  readonly counters: Int32Array;
}

/** Send it once for each thread. */
export const releaseRequest = (threads: number): ReleaseRequest => ({ threads, counters: sharedArray(Int32Array, 2) });

export async function releaseMemory({ threads, counters }: ReleaseRequest): Promise<void> {
  // Weak references hold on until the event loop has turned.
  await setImmediate();
  // Threads take turns to get the collector, since that sets a flag of the whole process.
  waitUntilServed(counters, Atomics.add(counters, ARRIVED, 1));
  const collect = garbageCollector();
  Atomics.add(counters, SERVED, 1);
  Atomics.notify(counters, SERVED);
  collect();
  // A thread that left early could take another's request.
  waitUntilServed(counters, threads);
}

function waitUntilServed(counters: Int32Array, count: number): void {
  for (let served = Atomics.load(counters, SERVED); served < count; served = Atomics.load(counters, SERVED)) {
    Atomics.wait(counters, SERVED, served);
  }
}
