import type { Progress } from '../../../index.js';

const LEAST_GAP_MS = 1000;

/** A notice cannot be overwritten as a progress line can, so after the first there is at most one a second. */
export function progressNotices(notify: (text: string) => void): (progress: Progress) => void {
  let latest = { text: '', at: Number.NEGATIVE_INFINITY };
  return ({ routine, phase, fraction }) => {
    const text = `${routine}: ${phase}${fraction ? ` ${Math.floor(100 * fraction)}%` : ''}`;
    const at = performance.now();
    if (text === latest.text || at - latest.at < LEAST_GAP_MS) return;
    latest = { text, at };
    notify(text);
  };
}
