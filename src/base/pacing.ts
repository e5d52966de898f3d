import { setImmediate } from 'node:timers/promises';
import { throwIfCancelled } from './errors.js';

const BUSY_MILLISECONDS = 50;

/** Gives a function for long work on the main thread to await often. Now and then it lets others run, and a cancellation in. */
export function pacer(signal: AbortSignal | undefined): () => Promise<void> {
  let rested = performance.now();
  return async () => {
    if (performance.now() - rested > BUSY_MILLISECONDS) {
      await setImmediate();
      rested = performance.now();
    }
    throwIfCancelled(signal);
  };
}
