// A chunk's memory is freed only when its handle is collected, and the collector sees nothing but the small handle.
// Left alone, spent chunks pile up to the size of the table, and faulting in that memory doubles the time of a scan.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MOST_SPENT_BYTES = 4 * 2 ** 20;

let spentBytes = 0;
let collect: NodeJS.GCFunction | undefined;

/** Now and then collects the young generation, which takes under a millisecond however large the host's heap is. */
export function noteSpentChunk(bytes: number): void {
  spentBytes += bytes;
  if (spentBytes < MOST_SPENT_BYTES) return;
  spentBytes = 0;
  collect ??= globalThis.gc ?? borrowCollector();
  collect({ type: 'minor' });
}

/** The flag counts only while a context is made, so the host's own contexts stay as they are. */
function borrowCollector(): NodeJS.GCFunction {
  setFlagsFromString('--expose-gc');
  try {
    return runInNewContext('globalThis.gc ?? (() => {})');
  } finally {
    setFlagsFromString('--no-expose-gc');
  }
}
