import type { Moments } from '../../columns/moments.js';
import type { NumberRange } from '../../engines/queries/totals.js';
import { distinctAscending, tidied } from './bins.js';

const NICE_WIDTHS = [1, 2, 2.5, 5, 10];
/** Engines add in no fixed order, so a mean or a deviation this near to a tie counts as on it. */
const SLACK = 1e-7;

export function equalWidthLimits(range: NumberRange, bins: number): number[] {
  const { min, max } = range;
  // Unlike max - min, neither term can overflow.
  const limitAt = (share: number): number => tidied(min * (1 - share) + max * share, min, max);
  return within(range, bins, (at) => limitAt((at + 1) / bins));
}

/** Multiples of a round width, centred on the mean, that span about six deviations. */
export function niceLimits(moments: Moments, bins: number): number[] {
  const wanted = 6 * (moments.deviation / bins);
  if (!(wanted > 0 && Number.isFinite(wanted))) return [];
  const [mantissa, exponent] = wanted.toExponential().split('e').map(Number);
  const nice = NICE_WIDTHS.reduce((best, next) => (mantissa > (best + next) / 2 + SLACK ? next : best));
  const times = (multiple: number): number => {
    const [digits, shift] = (multiple * nice).toExponential().split('e');
    return Number(`${digits}e${Number(shift) + exponent}`);
  };
  const first = Math.round(moments.mean / times(1) - (bins - 2) / 2 + SLACK);
  return within(moments, bins, (at) => times(first + at));
}

/** Those of the limits that have a value on each side. */
function within({ min, max }: NumberRange, bins: number, limitAt: (at: number) => number): number[] {
  const limits = Array.from({ length: bins - 1 }, (_, at) => limitAt(at));
  return distinctAscending(limits.filter((limit) => limit >= min && limit < max));
}
