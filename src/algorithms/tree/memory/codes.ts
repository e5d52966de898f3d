import { type Floats, inStretches, sharedArray } from '../../../base/collections.js';
import { BinFinder } from '../../binning/bin-finder.js';
import { type Bins, chooseBins } from './binning.js';

/** A column as it was read: numbers, or the ranks of nominal values with -1 for missing. */
export type RawColumn<Values = Floats> =
  { readonly values: Values } | { readonly ranks: Int32Array; readonly valueCount: number };

/** Only a nominal input can have so many values that it needs the wider kind. */
export type Codes = Uint16Array | Int32Array;

/** An input whose rows each have a code: the number of their finest bin, or the one after the last if missing. */
export interface CodedInput {
  /** By row in a dataset. In a fit's training set they are by position, and move with their rows. */
  readonly codes: Codes;
  /** By code. Those of a nominal input are its ranks. */
  readonly tops: Float64Array;
  /** 1 for a code that stands for other values than its top. */
  readonly mixed: Uint8Array;
  readonly hasMissing: boolean;
  /** Absent for a nominal input. The values are by row. */
  readonly numbers?: Pick<Bins, 'ends'> & { readonly values: Floats };
}

export function encode({ input, binCount }: { readonly input: RawColumn; readonly binCount: number }): CodedInput {
  if ('ranks' in input) return encodeRanks(input.ranks, input.valueCount);
  return binCount > 0 ? encodeNumbers(input.values, binCount) : inOneBin(input.values);
}

function encodeRanks(ranks: Int32Array, valueCount: number): CodedInput {
  const codes = valueCount < 2 ** 16 ? sharedArray(Uint16Array, ranks.length) : sharedArray(Int32Array, ranks.length);
  inStretches(0, ranks.length, (from, to) => {
    for (let row = from; row < to; row++) codes[row] = ranks[row] < 0 ? valueCount : ranks[row];
  });
  return {
    codes,
    tops: new Float64Array(valueCount).map((_, rank) => rank),
    mixed: new Uint8Array(valueCount),
    hasMissing: ranks.includes(-1),
  };
}

function encodeNumbers(values: Floats, binCount: number): CodedInput {
  const { tops, ends } = chooseBins(values, binCount);
  const codes = sharedArray(Uint16Array, values.length);
  return { codes, tops, ...new BinFinder(tops).code(values, codes), numbers: { values, ends } };
}

const ONE_BIN = { tops: Float64Array.of(Number.MAX_VALUE), mixed: Uint8Array.of(1), ends: Int32Array.of(0) };

/** For one thread alone, which spares it the cost of shared memory. */
function inOneBin(values: Floats): CodedInput {
  const { tops, mixed, ends } = ONE_BIN;
  const codes = new Uint16Array(values.length);
  for (let row = 0; row < values.length; row++) if (!Number.isFinite(values[row])) codes[row] = 1;
  return { codes, tops, mixed, hasMissing: codes.includes(1), numbers: { values, ends } };
}
