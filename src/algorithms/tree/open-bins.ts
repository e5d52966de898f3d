import type { Address } from '../../base/kernels.js';
import type { TreeKernel } from './kernel.js';
import { OPEN_BIN, OPEN_BOUND, OPEN_TOTALS } from './records.js';

/** An open bin that a scan has left in the kernel's memory. */
export interface ListedBin {
  readonly address: Address;
  readonly bin: number;
  readonly bound: number;
}

/** The most promising comes first. */
export function listedBins({ doubles }: TreeKernel, list: Address, width: number): ListedBin[] {
  const listed: ListedBin[] = [];
  const first = (list >>> 0) / 8;
  for (let at = first + 1; listed.length < doubles[first]; at += OPEN_TOTALS + 2 * width) {
    listed.push({ address: 8 * at, bin: doubles[at + OPEN_BIN], bound: doubles[at + OPEN_BOUND] });
  }
  return listed;
}

/** A copy of the rows before an open bin, as a bin, followed by those after it. */
export function outerTotalsOf(
  { doubles }: TreeKernel,
  { address }: ListedBin,
  width: number,
): [Float64Array, Float64Array] {
  const at = address / 8 + OPEN_TOTALS;
  return [doubles.slice(at, at + width), doubles.slice(at + width, at + 2 * width)];
}
