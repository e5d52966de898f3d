import { distanceOf, type Geometry, widthOf } from './geometry.js';
import { type Matrix, type Metric, type Point, whitening } from './metric.js';

/** A continuous input, whose coordinate is `(x - origin) * factor`. */
export interface Scaling {
  readonly input: number;
  readonly origin: number;
  readonly factor: number;
}

/** Gives points the coordinates in which every metric is a plain sum over the axes. */
export class Space {
  readonly geometry: Geometry;
  readonly scalings: readonly Scaling[];
  readonly nominalInputs: readonly number[];
  /** Applied to the scaled numbers. */
  readonly whitening?: Matrix;
  private readonly codes: Map<Point[number], number>[];

  /** `labels` fixes the first codes of each nominal input, in the order of `nominalInputs`. */
  constructor({ distance, axes, correlations }: Metric, labels: readonly (readonly string[])[] = []) {
    const squared = distance !== 'manhattan';
    this.scalings = axes.flatMap(({ nominal, weight, origin, scale }, input) =>
      nominal ? [] : { input, origin, factor: scale === 0 ? 0 : (squared ? Math.sqrt(weight) : weight) / scale },
    );
    this.nominalInputs = axes.flatMap(({ nominal }, input) => (nominal ? input : []));
    this.whitening = correlations && whitening(correlations);
    this.codes = this.nominalInputs.map((_, index) => new Map(labels[index]?.map((label, code) => [label, code])));
    const penalties = this.nominalInputs.map((input) => axes[input].weight);
    this.geometry = { squared, continuous: this.scalings.length, penalties };
  }

  /** The most that one input can part two rows by, given each one's range. Whitening is left out. */
  spanOf(ranges: readonly number[]): number {
    const { geometry, scalings } = this;
    return Math.max(
      ...scalings.map(({ input, factor }) => ranges[input] * factor),
      ...geometry.penalties.map((penalty) => distanceOf(geometry, penalty)),
    );
  }

  /** The coordinates of the continuous inputs. */
  numbersOf(point: Point): number[] {
    const scaled = this.scalings.map(({ input, origin, factor }) => (Number(point[input]) - origin) * factor);
    return this.whitening?.map((row) => row.reduce((total, entry, j) => total + entry * scaled[j], 0)) ?? scaled;
  }

  /** The coordinates of the points, one after another. A label that has no code yet is given the next. */
  place(points: readonly Point[]): Float64Array {
    for (const [index, codes] of this.codes.entries()) {
      for (const { [this.nominalInputs[index]]: label } of points) if (!codes.has(label)) codes.set(label, codes.size);
    }
    const width = widthOf(this.geometry);
    const placed = new Float64Array(points.length * width);
    for (const [index, point] of points.entries()) placed.set(this.locate(point), index * width);
    return placed;
  }

  /** The coordinates of a point that is only compared with placed ones, so that its labels need not be kept. */
  locate(point: Point): Float64Array {
    const codes = this.nominalInputs.map((input, index) => this.codes[index].get(point[input]) ?? -1);
    return new Float64Array(this.numbersOf(point).concat(codes));
  }
}
