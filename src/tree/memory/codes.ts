import { sharedArray } from '../../base/collections.js';
import type { BinnedInput } from './binning.js';

const MOST_CODES = 2 ** 16;
const GRID_CELLS = 8192;
/** The matrix is filled in tiles that stay in the cache while one column after another is written. */
const TILE_CODES = 2 ** 17;

/**
 * The bin of every row in every input, row by row: a deep node's rows lie far apart, and this way each costs one
 * cache miss for all its inputs. Columns are in order of their number of bins, so those that suit a node come first.
 */
export interface CodeMatrix {
  readonly codes: Uint16Array;
  /** The number of columns. */
  readonly stride: number;
  /** The input of each column, and then the nominal inputs that have too many values for one. */
  readonly inputs: readonly number[];
  /** Where each column's bins start when all are laid end to end, and where the last one's end. */
  readonly firstBins: Int32Array;
}

export function layOutCodes(binned: readonly BinnedInput[], rowCount: number): CodeMatrix {
  const codeCount = (input: number): number => binned[input].tops.length + 1;
  const inputs = [...binned.keys()].sort((a, b) => codeCount(a) - codeCount(b));
  const stride = inputs.filter((input) => codeCount(input) <= MOST_CODES).length;
  const firstBins = new Int32Array(stride + 1);
  for (let column = 0; column < stride; column++) firstBins[column + 1] = firstBins[column] + codeCount(inputs[column]);
  return { codes: sharedArray(Uint16Array, rowCount * stride), stride, inputs, firstBins };
}

export interface Encoding {
  readonly inputs: readonly BinnedInput[];
  readonly matrix: CodeMatrix;
  readonly start: number;
  readonly end: number;
}

/** Fills a range of the matrix's rows. Infinite values are overwritten with NaN, so that missing has one form. */
export function encode({ inputs, matrix, start, end }: Encoding): void {
  const columns = matrix.inputs.slice(0, matrix.stride).map((input) => inputs[input]);
  const grids = columns.map((input) => ('values' in input ? gridOver(input.tops) : undefined));
  const tileRows = Math.max(1024, Math.ceil(TILE_CODES / matrix.stride));
  for (let from = start; from < end; from += tileRows) {
    const to = Math.min(end, from + tileRows);
    for (const [column, input] of columns.entries()) {
      if ('values' in input) encodeValues(input.values, input, grids[column] as Grid, matrix, column, from, to);
      else encodeRanks(input.ranks, input.valueCount, matrix, column, from, to);
    }
  }
}

function encodeRanks(
  ranks: Int32Array,
  missingCode: number,
  { codes, stride }: CodeMatrix,
  column: number,
  from: number,
  to: number,
): void {
  for (let row = from; row < to; row++) codes[row * stride + column] = ranks[row] < 0 ? missingCode : ranks[row];
}

/** Fine, even cells narrow each value to one bin or a few, which spares nearly all of the binary search. */
interface Grid {
  readonly low: number;
  readonly scale: number;
  readonly firstBinOfCell: Uint16Array;
}

function gridOver(tops: Float64Array): Grid {
  const low = tops[0];
  const density = GRID_CELLS / (tops[Math.max(0, tops.length - 2)] - low);
  const scale = Number.isFinite(density) && density > 0 ? density : Number.MIN_VALUE;
  const firstBinOfCell = new Uint16Array(GRID_CELLS + 2).fill(tops.length - 1);
  for (let bin = 0, cell = 0; bin < tops.length; bin++) {
    for (const last = cellOf(tops[bin], low, scale); cell <= last; cell++) firstBinOfCell[cell] = bin;
  }
  return { low, scale, firstBinOfCell };
}

/** Never decreases as the value grows, which is all that the search relies on. */
function cellOf(value: number, low: number, scale: number): number {
  const cell = (value - low) * scale;
  return cell < GRID_CELLS ? (cell > 0 ? cell | 0 : 0) : GRID_CELLS;
}

function encodeValues(
  values: Float64Array,
  { tops, mixed }: BinnedInput,
  { low, scale, firstBinOfCell }: Grid,
  { codes, stride }: CodeMatrix,
  column: number,
  from: number,
  to: number,
): void {
  for (let row = from; row < to; row++) {
    const value = values[row];
    if (!Number.isFinite(value)) {
      values[row] = Number.NaN;
      codes[row * stride + column] = tops.length;
      continue;
    }
    const cell = cellOf(value, low, scale);
    let bin = firstBinOfCell[cell];
    if (value > tops[bin]) bin = firstAtLeast(tops, value, bin + 1, firstBinOfCell[cell + 1]);
    codes[row * stride + column] = bin;
    if (mixed[bin] === 0 && value !== tops[bin]) mixed[bin] = 1;
  }
}

/** The first of the tops from `first` to `last` that is at least the value, as the last is known to be. */
function firstAtLeast(tops: Float64Array, value: number, first: number, last: number): number {
  let low = first;
  let high = last;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tops[middle] >= value) high = middle;
    else low = middle + 1;
  }
  return low;
}
