// How well scores rank the rows of one class above the others.

/** Past so many distinct scores, all are rounded to 17 bits, so that memory stays bounded. */
const MOST_SCORES = 2_000_000;
const SPLITTER = 2 ** 36 + 1;

/** The weight of the rows whose score is at least the threshold. */
export interface CurvePoint {
  readonly threshold: number;
  readonly truePositives: number;
  readonly falsePositives: number;
}

/** Veltkamp's splitting keeps a double's leading bits. */
function coarse(score: number): number {
  const scaled = score * SPLITTER;
  return Number.isFinite(scaled) ? scaled - (scaled - score) : score;
}

export class ScoreCurve {
  positives = 0;
  negatives = 0;
  private weights = new Map<number, [positive: number, negative: number]>();
  private isCoarse = false;

  add(score: number, positive: number, negative: number): void {
    this.positives += positive;
    this.negatives += negative;
    this.count(score, positive, negative);
    if (this.isCoarse || this.weights.size <= MOST_SCORES) return;
    const exact = this.weights;
    [this.weights, this.isCoarse] = [new Map(), true];
    for (const [earlier, weights] of exact) this.count(earlier, ...weights);
  }

  /** A point for each distinct score, from the highest. */
  points(): CurvePoint[] {
    let [truePositives, falsePositives] = [0, 0];
    return Array.from(Float64Array.from(this.weights.keys()).sort().reverse(), (threshold) => {
      const [positive, negative] = this.weights.get(threshold) as [number, number];
      truePositives += positive;
      falsePositives += negative;
      return { threshold, truePositives, falsePositives };
    });
  }

  private count(score: number, positive: number, negative: number): void {
    const key = this.isCoarse ? coarse(score) : score;
    const weights = this.weights.get(key);
    if (!weights) this.weights.set(key, [positive, negative]);
    else [weights[0], weights[1]] = [weights[0] + positive, weights[1] + negative];
  }
}

const START: CurvePoint = { threshold: Number.POSITIVE_INFINITY, truePositives: 0, falsePositives: 0 };

function sumOverSteps(points: readonly CurvePoint[], term: (point: CurvePoint, before: CurvePoint) => number): number {
  return points.reduce((sum, point, at) => sum + term(point, points[at - 1] ?? START), 0);
}

/** The chance that a positive row outranks a negative one, with a tie as half. NaN without both. */
export function areaUnderCurve(points: readonly CurvePoint[]): number {
  const all = points.at(-1) ?? START;
  return sumOverSteps(
    points,
    (point, before) =>
      ((point.falsePositives - before.falsePositives) / all.falsePositives) *
      ((point.truePositives + before.truePositives) / 2 / all.truePositives),
  );
}

/** The area under the curve of precision against recall, taken in steps. */
export function averagePrecision(points: readonly CurvePoint[]): number {
  const all = points.at(-1) ?? START;
  return sumOverSteps(
    points,
    (point, before) =>
      ((point.truePositives - before.truePositives) / all.truePositives) * (point.truePositives / flagged(point)),
  );
}

export const flagged = ({ truePositives, falsePositives }: CurvePoint): number => truePositives + falsePositives;

/** At most so many of the points, with about the same weight between each two. The last is always among them. */
export function thinned(points: readonly CurvePoint[], most: number): readonly CurvePoint[] {
  if (points.length <= most) return points;
  const all = flagged(points[points.length - 1]);
  const stepOf = (point: CurvePoint): number => Math.floor((most * flagged(point)) / all);
  return points.filter(
    (point, at) =>
      at === points.length - 1 || (stepOf(point) > stepOf(points[at - 1] ?? START) && stepOf(point) < most),
  );
}

export interface CalibrationBin {
  readonly meanScore: number;
  readonly positiveShare: number;
}

/** The rows in at most so many groups of neighbouring scores and about equal weight. */
export function calibration(points: readonly CurvePoint[], groups: number): CalibrationBin[] {
  const ends = new Set(thinned(points, groups));
  const bins: CalibrationBin[] = [];
  let [start, scores] = [START, 0];
  for (const [at, point] of points.entries()) {
    scores += point.threshold * (flagged(point) - flagged(points[at - 1] ?? START));
    if (!ends.has(point)) continue;
    const weight = flagged(point) - flagged(start);
    bins.push({ meanScore: scores / weight, positiveShare: (point.truePositives - start.truePositives) / weight });
    [start, scores] = [point, 0];
  }
  return bins;
}

/** Log loss takes any smaller probability as this. */
export const LEAST_PROBABILITY = 1e-15;

export const logLossOf = (probability: number): number => 0 - Math.log(Math.max(probability, LEAST_PROBABILITY));
