// Moments take three scans: the range, the mean, and the powers of the deviations from it. One scan of raw powers
// would lose every digit to a large offset, and the engines' own functions differ in both method and definition.

import { clamp, scaleFor } from '../base/floats.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { aggregateEach, type NumberRange, rangesOf } from '../engines/queries/totals.js';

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

export interface Moments extends Centred {
  readonly variance: number;
  readonly deviation: number;
  readonly skewness: number;
  readonly kurtosis: number;
}

/** `values` are expressions that give a finite double or NULL. Their ranges, if `known`, spare a scan. */
export async function centre(
  engine: Engine,
  from: string,
  values: readonly string[],
  known?: readonly NumberRange[],
): Promise<Centred[]> {
  const { dialect } = engine;
  const ranges = known ?? (await rangesOf(engine, from, values));
  const frames = ranges.map(({ count, min, max }, index) => {
    const unit = scaleFor(Math.max(-min, max));
    // The point of the range nearest to 0 takes a large offset away, and never makes a value larger.
    const origin = clamp(0, min, max) / unit;
    return { count, min, max, unit, origin: significant(origin), scaledSql: inUnits(dialect, values[index], unit) };
  });
  const shifted = ({ scaledSql, origin }: (typeof frames)[number]): string =>
    `(${scaledSql} - ${dialect.double(origin)})`;
  const sums = await aggregateEach(engine, from, frames, (frame) => [`sum(${shifted(frame)})`]);
  return frames.map((frame, index) => {
    const { count, min, max, unit, origin, scaledSql } = frame;
    if (count === 0)
      return { count, min: Number.NaN, max: Number.NaN, mean: Number.NaN, unit, scaledSql, deviationSql: scaledSql };
    const offset = significant(sums[index][0] / count);
    const deviationSql = `(${shifted(frame)} - ${dialect.double(offset)})`;
    return { count, min, max, mean: (origin + offset) * unit, unit, scaledSql, deviationSql };
  });
}

/** Every moment is taken over n - 1, as Db2 does. */
export async function momentsOf(engine: Engine, from: string, values: readonly string[]): Promise<Moments[]> {
  const centred = await centre(engine, from, values);
  const sums = await aggregateEach(engine, from, centred, ({ deviationSql }) =>
    [2, 3, 4].map((power) => `sum(${powerSql(deviationSql, power)})`),
  );
  return centred.map((numbers, index) => {
    const { count, unit } = numbers;
    const [second, third, fourth] = sums[index].map((sum) => (count > 1 ? sum / (count - 1) : Number.NaN));
    return {
      ...numbers,
      variance: second * unit * unit,
      deviation: Math.sqrt(second) * unit,
      skewness: third / second ** 1.5,
      kurtosis: fourth / second ** 2 - 3,
    };
  });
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
