// How the libraries that trained an imported model read a column of numbers, where that is not as we do.

/**
 * `floor` and `truncate`: the numbers are the codes of a nominal input, once they are made whole in that way.
 * `nonzero`: zero is a missing value of a continuous input.
 */
export const READINGS = ['floor', 'truncate', 'nonzero'] as const;
export type NumberReading = (typeof READINGS)[number];

/** LightGBM takes all numbers up to this magnitude for zero. */
export const NEARLY_ZERO = Math.fround(1e-35);

/** The first label of an input that holds codes. It stands for every code that has no label of its own. */
export const OTHER_CODES = '-1';

export const holdsCodes = ({ reading }: { readonly reading?: NumberReading }): boolean =>
  reading === 'floor' || reading === 'truncate';

/** From a column's number to what a model tests: a number, or an index into the labels. NaN is missing. */
export function numberReader(reading: NumberReading, labels: readonly string[]): (value: number) => number {
  if (reading === 'nonzero') return (value) => (Math.abs(value) > NEARLY_ZERO ? value : Number.NaN);
  const indexes = new Map(labels.map((label, index) => [Number(label), index]));
  const whole = reading === 'floor' ? Math.floor : Math.trunc;
  return (value) => (Number.isFinite(value) ? (indexes.get(whole(value)) ?? 0) : Number.NaN);
}
