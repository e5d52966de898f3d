import { inStretches } from '../../../base/collections.js';
import type { Matrix } from '../metric.js';
import type { Scaling } from '../space.js';
import { encodeRows } from './coarse.js';
import { kernelFor } from './kernel.js';
import { doublesAt, integersAt, rowCountOf, type Shard, valuesOf } from './shards.js';

export interface PrepareRequest {
  readonly shard: Shard;
  readonly scalings: readonly Scaling[];
  readonly whitening?: Matrix;
  /** Of all the rows, for each nominal input. */
  readonly codes: readonly Int32Array[];
}

/** Derives all that the searches read from the values of a shard. */
export function prepareRows({ shard, scalings, whitening, codes }: PrepareRequest): void {
  const { at, start } = shard;
  const write = (address: number, numbers: readonly number[]): void =>
    doublesAt(shard, address, numbers.length).set(numbers);
  write(
    at.valueOrigins,
    scalings.map(({ origin }) => origin),
  );
  write(
    at.origins,
    scalings.map(({ origin }) => (whitening ? 0 : origin)),
  );
  write(
    at.factors,
    scalings.map(({ factor }) => (whitening ? 1 : factor)),
  );
  write(at.penalties, shard.geometry.penalties);
  const byRow = integersAt(shard, at.codes, rowCountOf(shard) * codes.length);
  inStretches(0, rowCountOf(shard), (from, to) => {
    for (const [axis, column] of codes.entries()) {
      for (let row = from; row < to; row++) byRow[row * codes.length + axis] = column[start + row];
    }
  });
  if (whitening) whitenRows(shard, scalings, whitening);
  encodeRows(shard, kernelFor(shard));
}

function whitenRows(shard: Shard, scalings: readonly Scaling[], matrix: Matrix): void {
  const values = valuesOf(shard);
  const points = doublesAt(shard, shard.at.points, values.length);
  const scaled = new Float64Array(scalings.length);
  inStretches(0, rowCountOf(shard), (from, to) => {
    for (let at = from * scaled.length; at < to * scaled.length; at += scaled.length) {
      for (let axis = 0; axis < scaled.length; axis++) {
        const entries = matrix[axis];
        scaled[axis] = (values[at + axis] - scalings[axis].origin) * scalings[axis].factor;
        let total = 0;
        for (let j = 0; j <= axis; j++) total += entries[j] * scaled[j];
        points[at + axis] = total;
      }
    }
  });
}

/** Does for a shard's rows what `Space.locate` does for points. Each result is valid until the next. */
export function rowLocator(shard: Shard): (row: number) => Float64Array {
  const { at } = shard;
  const [continuous, nominal] = [shard.geometry.continuous, shard.geometry.penalties.length];
  const points = doublesAt(shard, at.points, rowCountOf(shard) * continuous);
  const codes = integersAt(shard, at.codes, rowCountOf(shard) * nominal);
  const [origins, factors] = [at.origins, at.factors].map((address) => doublesAt(shard, address, continuous));
  const placed = new Float64Array(continuous + nominal);
  return (row) => {
    for (let axis = 0; axis < continuous; axis++)
      placed[axis] = (points[row * continuous + axis] - origins[axis]) * factors[axis];
    for (let axis = 0; axis < nominal; axis++) placed[continuous + axis] = codes[row * nominal + axis];
    return placed;
  };
}
