// The collector sees only the small handles of native and shared memory, so it lets that memory pile up unless asked.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collector: NodeJS.GCFunction | undefined;

/** Takes under a millisecond, however large the host's heap is. */
export function collectYoungGarbage(): void {
  collector ??= globalThis.gc ?? borrowCollector();
  collector({ type: 'minor' });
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

/** More than the 64 MB of outside memory at which V8 starts to collect. */
const NUDGE_BYTES = 2 ** 28;

/** Has V8 start a collection at its own pace, by showing it memory that it does count. Pages that nobody touches cost nothing. */
export function suggestCollection(): void {
  new ArrayBuffer(NUDGE_BYTES);
}
