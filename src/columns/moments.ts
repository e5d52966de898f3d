// Moments take three scans: the range, the mean, and the powers of the deviations from it. One scan of raw powers
// would lose every digit to a large offset, and the engines' own functions differ in both method and definition.

import { clamp, scaleFor } from '../base/floats.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { aggregateNamed, type NumberRange, rangesOf } from '../engines/queries/totals.js';

/**
 * Values this much smaller than the largest cannot change a sum. They count as 0, because PostgreSQL fails when a
 * product underflows.
 */
export const NEGLIGIBLE = 2 ** -100;

/** Some numbers with their mean found. Without any, the figures are NaN. */
export interface Centred {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  /** A power of two near the largest magnitude, in which no power of a value overflows. */
  readonly unit: number;
  /** A row's value, in units. */
  readonly scaledSql: string;
  /** A row's value less the mean, in units. */
  readonly deviationSql: string;
}

export interface MomentFigures extends Pick<Centred, 'count' | 'min' | 'max' | 'mean'> {
  readonly variance: number;
  readonly deviation: number;
  readonly skewness: number;
  readonly kurtosis: number;
}

export interface Moments extends Centred, MomentFigures {}

/** Some numbers are summed as `value / unit - origin`. */
interface SummingFrame extends NumberRange {
  readonly unit: number;
  readonly origin: number;
}

function frameOf({ count, min, max }: NumberRange): SummingFrame {
  const unit = scaleFor(Math.max(-min, max));
  // The point of the range nearest to 0 takes a large offset away, and never makes a value larger.
  return { count, min, max, unit, origin: significant(clamp(0, min, max) / unit) };
}

/** `offset` is the mean in that frame. */
function locationOf({ count, min, max, unit, origin }: SummingFrame, offset: number): Omit<Centred, `${string}Sql`> {
  if (count === 0) return { count, min: Number.NaN, max: Number.NaN, mean: Number.NaN, unit };
  return { count, min, max, mean: (origin + offset) * unit, unit };
}

/** From the sums of the deviations' second, third and fourth powers. Every moment is taken over n - 1, as Db2 does. */
function shapeOf(
  { count, unit }: Pick<Centred, 'count' | 'unit'>,
  sums: readonly number[],
): Omit<MomentFigures, keyof Centred> {
  const [second, third, fourth] = sums.map((sum) => (count > 1 ? sum / (count - 1) : Number.NaN));
  return {
    variance: second * unit * unit,
    deviation: Math.sqrt(second) * unit,
    skewness: third / second ** 1.5,
    kurtosis: fourth / second ** 2 - 3,
  };
}

/** `values` are expressions that give a finite double or NULL. Their ranges, if `known`, spare a scan. */
export async function centre(
  engine: Engine,
  from: string,
  values: readonly string[],
  known?: readonly NumberRange[],
): Promise<Centred[]> {
  const { dialect } = engine;
  const frames = (known ?? (await rangesOf(engine, from, values))).map(frameOf);
  const scaled = frames.map(({ unit }, index) => inUnits(dialect, values[index], unit));
  const shifted = frames.map(({ origin }, index) => `(${scaled[index]} - ${dialect.double(origin)})`);
  const sums = await aggregateNamed(engine, from, shifted, (name) => [`sum(${name})`]);
  return frames.map((frame, index) => {
    const offset = significant(sums[index][0] / frame.count);
    const deviationSql = frame.count > 0 ? `(${shifted[index]} - ${dialect.double(offset)})` : scaled[index];
    return { ...locationOf(frame, offset), scaledSql: scaled[index], deviationSql };
  });
}

export async function momentsOf(engine: Engine, from: string, values: readonly string[]): Promise<Moments[]> {
  const centred = await centre(engine, from, values);
  const deviations = centred.map(({ deviationSql }) => deviationSql);
  const sums = await aggregateNamed(engine, from, deviations, (name) =>
    [2, 3, 4].map((power) => `sum(${powerSql(name, power)})`),
  );
  return centred.map((numbers, index) => ({ ...numbers, ...shapeOf(numbers, sums[index]) }));
}

/** The same arithmetic on finite numbers in memory. */
export function momentsOfNumbers(values: readonly number[]): MomentFigures {
  const min = values.reduce((least, value) => Math.min(least, value), values[0] ?? 0);
  const max = values.reduce((most, value) => Math.max(most, value), min);
  const frame = frameOf({ count: values.length, min, max });
  const { count, unit, origin } = frame;
  const shifted = values.map((value) => (Math.abs(value) < unit * NEGLIGIBLE ? 0 : value) / unit - origin);
  const offset = significant(shifted.reduce((total, value) => total + value, 0) / count);
  const sums = [0, 0, 0];
  for (const value of shifted) {
    const deviation = value - offset;
    sums[0] += deviation * deviation;
    sums[1] += deviation * deviation * deviation;
    sums[2] += deviation * deviation * deviation * deviation;
  }
  return { ...locationOf(frame, offset), ...shapeOf(frame, sums) };
}

/** A product is several times quicker than the engines' `pow`. */
export function powerSql(sql: string, power: number): string {
  return Array(power).fill(sql).join(' * ');
}

const significant = (units: number): number => (Math.abs(units) < NEGLIGIBLE ? 0 : units);

/** A value divided by a unit from `scaleFor`. */
export function inUnits(dialect: Dialect, sql: string, unit: number): string {
  const kept = `CASE WHEN abs(${sql}) < ${dialect.double(unit * NEGLIGIBLE)} THEN ${dialect.double(0)} ELSE ${sql} END`;
  return `(${kept} / ${dialect.double(unit)})`;
}
