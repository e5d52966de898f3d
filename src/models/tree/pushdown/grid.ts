// Bins of equal width. The engine and we do the same arithmetic on doubles, so both put a value in the same bin.

/** Larger values are binned as this one, so that no difference overflows. */
const LARGEST = 1e300;
const SMALLEST_STEP = 1e-300;

export interface Grid {
  readonly origin: number;
  readonly step: number;
}

const clamped = (value: number): number => Math.min(LARGEST, Math.max(-LARGEST, value));

/**
 * Gives values from `low` to `high` the bins 0 to `bins`. The origin lies half a step below them,
 * so that no quotient underflows, which PostgreSQL would refuse.
 */
export function gridOver(low: number, high: number, bins: number): Grid {
  const step = Math.max(SMALLEST_STEP, (clamped(high) - clamped(low)) / (bins - 1));
  return { origin: clamped(low) - step / 2, step };
}

export function binOf(value: number, { origin, step }: Grid): number {
  return Math.floor((clamped(value) - origin) / step);
}

export function needsClamping(low: number, high: number): boolean {
  return low < -LARGEST || high > LARGEST;
}

export function binSql(value: string, origin: string, step: string, clamp: boolean): string {
  const within = `CASE WHEN ${value} > ${LARGEST} THEN ${LARGEST} WHEN ${value} < -${LARGEST} THEN -${LARGEST} ELSE ${value} END`;
  return `floor((${clamp ? within : value} - ${origin}) / ${step})`;
}
