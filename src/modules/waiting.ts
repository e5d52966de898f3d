import { setTimeout as sleep } from 'node:timers/promises';
import { cancelled, EspalierError } from '../base/errors.js';
import type { SessionContext } from '../routine/context.js';

const FIRST_PAUSE_SECONDS = 0.005;

/** Tells whoever runs the statement that it uses no processor until `wait` ends. */
export async function whileWaiting<Result>({ onWait }: SessionContext, wait: () => Promise<Result>): Promise<Result> {
  onWait?.(true);
  try {
    return await wait();
  } finally {
    onWait?.(false);
  }
}

export function pauseFor(seconds: number, signal: AbortSignal | undefined): Promise<void> {
  return sleep(Math.ceil(1000 * seconds), undefined, { signal }).catch(() => Promise.reject(cancelled()));
}

export function requireSeconds(key: string, seconds: number, most = Number.POSITIVE_INFINITY): void {
  if (seconds >= 0 && seconds <= most) return;
  const range = Number.isFinite(most) ? `from 0 to ${most}` : '0 or more';
  throw new EspalierError('INVALID_PARAMETER', `${key} must be ${range} seconds, but is ${seconds}.`);
}

interface Polling<Found> {
  readonly timeout: number;
  /** In seconds. Pauses start short and grow to this. */
  readonly longestPause: number;
  look(): Promise<Found | undefined>;
  /** Whether looking again could find anything new. */
  canChange(): Promise<boolean>;
}

/** Gives what `look` finds, or nothing once the time is up. */
export async function poll<Found>(context: SessionContext, polling: Polling<Found>): Promise<Found | undefined> {
  const { timeout, longestPause, look, canChange } = polling;
  requireSeconds('timeout', timeout);
  const deadline = performance.now() / 1000 + timeout;
  const first = await look();
  if (first !== undefined || timeout === 0) return first;
  if (!(await canChange())) {
    throw new EspalierError(
      'NOT_SUPPORTED',
      'This transaction cannot see what others commit, so it would wait in vain. End it first, or give a timeout of 0.',
    );
  }
  return whileWaiting(context, async () => {
    for (let pause = FIRST_PAUSE_SECONDS; ; pause = Math.min(1.5 * pause, longestPause)) {
      const left = deadline - performance.now() / 1000;
      if (left <= 0) return undefined;
      await pauseFor(Math.min(pause, left), context.signal);
      const found = await look();
      if (found !== undefined) return found;
    }
  });
}
