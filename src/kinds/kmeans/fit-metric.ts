import { cholesky, type Distance, type Matrix, type Metric } from '../../algorithms/kmeans/metric.js';
import { EspalierError } from '../../base/errors.js';
import { clamp } from '../../base/floats.js';
import { listOf, rounded } from '../../base/wording.js';
import { numberSql } from '../../columns/expressions.js';
import { centre } from '../../columns/moments.js';
import type { RoledField } from '../../columns/roles.js';
import type { Context } from '../../engines/engine.js';
import { aggregateEach } from '../../engines/queries/totals.js';
import { showIdentifier } from '../../sql/names.js';
import type { Transform } from './model.js';
import type { TrainingRows } from './training-rows.js';

/** Within these, sums of squared differences neither overflow nor vanish. */
const WIDEST_RANGE = 1e140;
const NARROWEST_RANGE = 1e-100;

export interface MetricKeys {
  readonly distance: Distance;
  readonly transform: Transform;
}

const nameOf = ({ column }: RoledField): string => showIdentifier(column.name);

/** What can be said of the distance before any row is read. */
export function checkDistance(
  context: Context,
  { distance, transform }: MetricKeys,
  inputs: readonly RoledField[],
): void {
  if (transform !== 'L' && (distance === 'norm_euclidean' || distance === 'mahalanobis')) {
    context.notice(
      `transform=${transform} has no effect: distance=${distance} already divides by each input's deviation.`,
    );
  }
  if (distance !== 'mahalanobis') return;
  const nominal = inputs.filter((input) => input.nominal).map(nameOf);
  if (nominal.length > 0) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `distance=mahalanobis takes no nominal inputs. Leave out ${listOf(nominal)} with incolumn=${nominal[0]}:ignore, or choose another distance.`,
    );
  }
  if (inputs.some(({ weight }) => weight !== 1)) {
    context.notice('Column weights above 0 have no effect: distance=mahalanobis cancels any scaling of an input.');
  }
}

/** Measures, in the engine, what the transform and the distance need to know of the training rows. */
export async function fitMetric(
  context: Context,
  { distance, transform }: MetricKeys,
  rows: TrainingRows,
): Promise<Metric> {
  const { inputs, extents } = rows;
  const ranges = extents.map(({ range }) => range);
  const wide = ranges.findIndex((range) => range > WIDEST_RANGE);
  if (wide >= 0) throw unmeasurable(rows, wide, 'far apart', 'Rescale it in a view, or set its outliers to NULL.');

  const correlated = distance === 'mahalanobis';
  const standardised = correlated || distance === 'norm_euclidean' || transform === 'S';
  const spread = standardised ? await spreadOf(context, rows, correlated) : undefined;
  const scales = spread?.deviations ?? (transform === 'N' ? ranges : ranges.map(() => 1));
  const axes = inputs.map(({ nominal, weight }, input) => ({
    nominal,
    weight: correlated ? 1 : weight,
    // The value nearest to 0, so that subtracting it never makes a number larger.
    origin: clamp(0, extents[input].min, extents[input].max),
    scale: nominal ? 1 : scales[input],
  }));

  const reaches = axes.map(({ nominal, scale, weight }, input) => weight * (nominal ? 1 : ranges[input] / scale || 0));
  const widest = reaches.indexOf(Math.max(...reaches));
  const wayOut = 'Use transform=S and moderate column weights.';
  if (reaches[widest] > WIDEST_RANGE) throw unmeasurable(rows, widest, 'far apart, at its weight,', wayOut);
  if (reaches[widest] > 0 && reaches[widest] < NARROWEST_RANGE) throw unmeasurable(rows, widest, 'close', wayOut);
  if (spread?.correlations) requireInvertible(spread.correlations, rows);
  return { distance, axes, correlations: spread?.correlations };
}

async function spreadOf(
  { engine }: Context,
  { from, count, inputs, extents }: TrainingRows,
  correlated: boolean,
): Promise<{ deviations: number[]; correlations?: Matrix }> {
  const { dialect } = engine;
  const varying = [...inputs.keys()].filter((input) => extents[input].range > 0);
  const centred = await centre(
    engine,
    from,
    varying.map((input) => numberSql(dialect, inputs[input].column)),
    varying.map((input) => ({ ...extents[input], count })),
  );
  const pairs = varying.flatMap((_, i) => (correlated ? [...Array(i + 1).keys()] : [i]).map((j) => [i, j]));
  const sums = await aggregateEach(engine, from, pairs, ([i, j]) => [
    `sum(${centred[i].deviationSql} * ${centred[j].deviationSql})`,
  ]);
  const products = inputs.map((): number[] => []);
  for (const [index, [i, j]] of pairs.entries()) products[varying[i]][varying[j]] = sums[index][0];
  const product = (a: number, b: number): number => products[Math.max(a, b)][Math.min(a, b)] ?? 0;

  const deviations = inputs.map(
    (_, a) => (centred[varying.indexOf(a)]?.unit ?? 0) * Math.sqrt(product(a, a) / Math.max(1, count - 1)),
  );
  const correlation = (a: number, b: number): number => product(a, b) / Math.sqrt(product(a, a) * product(b, b)) || 0;
  return {
    deviations,
    correlations: correlated ? inputs.map((_, a) => inputs.map((_, b) => correlation(a, b))) : undefined,
  };
}

function requireInvertible(correlations: Matrix, { inputs, extents }: TrainingRows): void {
  const dependent = cholesky(correlations).length;
  if (dependent === inputs.length) return;
  const { min, max } = extents[dependent];
  const name = nameOf(inputs[dependent]);
  throw new EspalierError(
    'INVALID_DATA',
    `distance=mahalanobis: The covariance matrix is singular, since ${name} ${min === max ? 'is constant' : 'is a linear function of the inputs before it'}. Leave it out with incolumn=${name}:ignore.`,
  );
}

function unmeasurable({ inputs, extents }: TrainingRows, input: number, fault: string, wayOut: string): EspalierError {
  const { min, max } = extents[input];
  return new EspalierError(
    'INVALID_DATA',
    `The values of ${nameOf(inputs[input])}, from ${rounded(min)} to ${rounded(max)}, are too ${fault} for their squares to be summed. ${wayOut}`,
  );
}
