// Running totals of how a model does, one class for each sort of prediction. A measure with nothing to divide by is NaN.
import { accuracy, type ClassCounts, classRates, weightedAccuracy } from '../../analysis/metrics/class-measures.js';
import { sum } from '../../base/floats.js';
import { areaUnderCurve, averagePrecision, logLossOf, ScoreCurve } from '../../base/score-curve.js';
import { classByThreshold, type PositiveClass } from '../positive-class.js';
import { likeliest } from '../predictions.js';
import { isSupervised } from '../target.js';
import type { TestBatch, TestRows } from './test-rows.js';

export interface Tally {
  /** `scores` are what the model's scorer gives for the batch. */
  add(batch: TestBatch, scores: Float64Array): void;
  /** The one figure that a better model makes smaller. */
  loss(): number;
  /** By the names of EVALUATE's columns. */
  measures(): Record<string, number>;
}

export function tallyFor(test: Pick<TestRows, 'model' | 'scorer'>, positive?: PositiveClass): Tally {
  const { model, scorer } = test;
  if (!isSupervised(model)) return new ClusterTally(scorer.distanceBetween as ClusterTally['distanceBetween']);
  return model.classes ? new ClassTally(model.classes.length, positive) : new ErrorTally();
}

export async function tallied<Kept extends Tally>(test: TestRows, tally: Kept): Promise<Kept> {
  await test.scanScored((batch, scores) => tally.add(batch, scores));
  return tally;
}

export class ClassTally implements Tally {
  /** Weights by the actual class, and then by the predicted one. */
  readonly confusions: Float64Array[] = [];
  /** Of the positive class against all others. */
  readonly curve = new ScoreCurve();
  /** Rows whose class the model does not have. */
  unknownRows = 0;
  private rows = 0;
  private weight = 0;
  private logLoss = 0;
  private brier = 0;

  constructor(
    private readonly classCount: number,
    private readonly positive?: PositiveClass,
  ) {}

  add({ count, actual = new Float64Array(), weights }: TestBatch, probabilities: Float64Array): void {
    const { classCount, positive, confusions } = this;
    this.rows += count;
    for (let row = 0, at = 0; row < count; row++, at += classCount) {
      const [own, weight] = [actual[row], weights?.[row] ?? 1];
      const predicted =
        classByThreshold(positive, (k) => probabilities[at + k]) ?? likeliest(probabilities, at, classCount);
      confusions[own] ??= new Float64Array(classCount);
      confusions[own][predicted] += weight;
      this.unknownRows += Number(own >= classCount);
      this.weight += weight;
      this.logLoss += weight * logLossOf(own < classCount ? probabilities[at + own] : 0);
      if (!positive) continue;
      const [score, hit] = [probabilities[at + positive.index], Number(own === positive.index)];
      this.brier += weight * (score - hit) ** 2;
      this.curve.add(score, hit * weight, (1 - hit) * weight);
    }
  }

  loss(): number {
    return this.logLoss / this.weight;
  }

  measures(): Record<string, number> {
    const { confusions, positive } = this;
    const classes = Array.from(
      { length: Math.max(confusions.length, this.classCount) },
      (_, k): ClassCounts => ({
        label: String(k),
        actual: sum(confusions[k] ?? []),
        predicted: confusions.reduce((total, byPredicted) => total + (byPredicted[k] ?? 0), 0),
        correct: confusions[k]?.[k] ?? 0,
      }),
    );
    const common = {
      NUMROWS: this.rows,
      ACC: accuracy(classes),
      WACC: weightedAccuracy(classes),
      LOGLOSS: this.loss(),
    };
    if (!positive) return common;
    const points = this.curve.points();
    const { precision, recall, fMeasure } = classRates(classes)[positive.index];
    const ranking = { AUC: areaUnderCurve(points), PRAUC: averagePrecision(points), BRIER: this.brier / this.weight };
    return { ...common, ...ranking, PPV: precision, TPR: recall, FMEASURE: fMeasure };
  }
}

/** The root of a weighted sum of squares, kept in units of the largest so that it neither overflows nor vanishes. */
export class RootSumOfSquares {
  largest = 0;
  private sum = 0;

  add(value: number, weight = 1): void {
    const size = Math.abs(value);
    if (size > this.largest) [this.sum, this.largest] = [this.sum * (this.largest / size) ** 2, size];
    if (size > 0) this.sum += weight * (size / this.largest) ** 2;
  }

  rootMean(weight: number): number {
    return this.largest * Math.sqrt(this.sum / weight);
  }
}

export class ErrorTally implements Tally {
  readonly errors = new RootSumOfSquares();
  /** The least and the greatest prediction. */
  readonly predictions = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  /** Of the actual values. */
  mean = 0;
  private readonly deviations = new RootSumOfSquares();
  private rows = 0;
  private weight = 0;
  private meanAbsolute = 0;

  add({ count, actual = new Float64Array(), weights }: TestBatch, predicted: Float64Array): void {
    this.rows += count;
    for (let row = 0; row < count; row++) {
      const weight = weights?.[row] ?? 1;
      const share = weight / (this.weight + weight);
      const error = actual[row] - predicted[row];
      this.errors.add(error, weight);
      this.meanAbsolute += share * (Math.abs(error) - this.meanAbsolute);
      // Welford's update.
      this.deviations.add(actual[row] - this.mean, share * this.weight);
      this.mean += share * (actual[row] - this.mean);
      this.weight += weight;
      this.predictions[0] = Math.min(this.predictions[0], predicted[row]);
      this.predictions[1] = Math.max(this.predictions[1], predicted[row]);
    }
  }

  loss(): number {
    return this.errors.rootMean(this.weight);
  }

  /** The standard deviation of the actual values. */
  deviation(): number {
    return this.deviations.rootMean(this.weight);
  }

  measures(): Record<string, number> {
    return {
      NUMROWS: this.rows,
      RMSE: this.loss(),
      MAE: this.meanAbsolute,
      R2: 1 - (this.loss() / this.deviation()) ** 2,
    };
  }
}

class ClusterTally implements Tally {
  private readonly clusters = new Map<number, { rows: number; distances: number }>();
  private rows = 0;
  private squares = 0;

  constructor(readonly distanceBetween: (cluster: number, other: number) => number) {}

  add({ count }: TestBatch, scores: Float64Array): void {
    for (let row = 0; row < count; row++) {
      const [cluster, distance] = [scores[2 * row], scores[2 * row + 1]];
      if (Number.isNaN(cluster)) continue;
      const { rows, distances } = this.clusters.get(cluster) ?? { rows: 0, distances: 0 };
      this.clusters.set(cluster, { rows: rows + 1, distances: distances + distance });
      this.rows++;
      this.squares += distance * distance;
    }
  }

  loss(): number {
    return this.squares / this.rows;
  }

  /** Davies and Bouldin's index compares each cluster that has rows with the one that it is least apart from. */
  measures(): Record<string, number> {
    const spreads = [...this.clusters].map(([cluster, { rows, distances }]) => ({ cluster, spread: distances / rows }));
    const overlaps = spreads.map((own) =>
      spreads.reduce(
        (most, other) =>
          other === own
            ? most
            : Math.max(most, (own.spread + other.spread) / this.distanceBetween(own.cluster, other.cluster)),
        Number.NEGATIVE_INFINITY,
      ),
    );
    return { NUMROWS: this.rows, WITHINSS: this.squares, DAVIESBOULDIN: sum(overlaps) / overlaps.length };
  }
}
