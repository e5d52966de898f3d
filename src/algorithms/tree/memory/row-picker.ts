// Brings some of a node's rows into the kernel's memory, with their actual values in one input.

import type { Floats } from '../../../base/collections.js';
import type { Address } from '../../../base/kernels.js';
import { treeKernel } from '../kernel.js';
import type { ListedBin } from '../open-bins.js';
import { PICKED_OUTCOME, PICKED_VALUE, PICKED_WEIGHT, PICKED_WIDTH } from '../records.js';
import type { TrainingSet } from './dataset.js';
import type { InputLayout } from './layout.js';
import type { NodeRange } from './targets.js';

const STRETCH_ROWS = 16_384;

export class RowPicker {
  private readonly kernel = treeKernel();
  private readonly outcomes: Float64Array | Int32Array;

  constructor(private readonly set: TrainingSet) {
    this.outcomes = 'values' in set.target ? set.target.values : set.target.ranks;
  }

  roomFor(rows: number): Address {
    return this.kernel.reserve(8 * PICKED_WIDTH * rows);
  }

  /** All the node's rows, as yet without values. */
  allRows({ start, end }: NodeRange): Address {
    const picked = this.roomFor(end - start);
    const { outcomes } = this;
    const { weights } = this.set;
    const { doubles } = this.kernel;
    for (let position = start, at = picked >>> 3; position < end; position++, at += PICKED_WIDTH) {
      doubles[at + PICKED_OUTCOME] = outcomes[position];
      doubles[at + PICKED_WEIGHT] = weights ? weights[position] : 1;
    }
    return picked;
  }

  /** Those of all the node's rows. A missing one is NaN or infinite. */
  allValues({ start, end }: NodeRange, input: number): Address {
    const address = this.kernel.reserve(8 * (end - start));
    const { codes, tops, numbers } = this.set.inputs[input];
    const { doubles } = this.kernel;
    const first = (address >>> 3) - start;
    if (numbers) copyValues(numbers.values, this.set.rows, start, end, doubles, first);
    else for (let at = start; at < end; at++) doubles[first + at] = codes[at] < tops.length ? codes[at] : Number.NaN;
    return address;
  }

  /** Lists the positions of the rows in some bins, one bin after another, in one pass over the node. */
  positionsInBins(
    { start, end }: NodeRange,
    input: number,
    { firstCodes }: InputLayout,
    bins: readonly ListedBin[],
    counts: readonly number[],
  ): Address {
    const { kernel } = this;
    const lowest = firstCodes[bins.reduce((least, { bin }) => Math.min(least, bin), firstCodes.length)];
    const span = firstCodes[bins.reduce((most, { bin }) => Math.max(most, bin), 0) + 1] - lowest;
    const positions = kernel.reserve(4 * counts.reduce((all, count) => all + count));
    const cursors = kernel.reserve(4 * bins.length);
    const cursorOfCode = kernel.reserve(4 * span);
    const room = kernel.reserve(2 * STRETCH_ROWS);
    const { integers } = kernel;
    const first = cursorOfCode / 4 - lowest;
    kernel.run.clear(cursorOfCode, 4 * span);
    for (let at = 0, place = positions; at < bins.length; place += 4 * counts[at++]) {
      const { bin } = bins[at];
      integers[cursors / 4 + at] = place;
      for (let code = firstCodes[bin]; code < firstCodes[bin + 1]; code++) integers[first + code] = cursors + 4 * at;
    }
    kernel.run.useOpenCodes(cursorOfCode, lowest, span);
    for (let from = start; from < end; from += STRETCH_ROWS) {
      const to = Math.min(end, from + STRETCH_ROWS);
      kernel.run.pickCodes(kernel.copyInto(room, this.set.inputs[input].codes, from, to), to - from, from);
    }
    return positions;
  }

  /** For rows that have a value. Values lie by row and so out of order, and are not read where the code tells them. */
  gather(input: number, positions: Address, count: number, picked: Address): void {
    const { inputs, rows, weights } = this.set;
    const { codes, tops, mixed, numbers } = inputs[input];
    const values = numbers?.values ?? tops;
    const { outcomes } = this;
    const { integers, doubles } = this.kernel;
    for (let from = positions >>> 2, end = from + count, at = picked >>> 3; from < end; from++, at += PICKED_WIDTH) {
      const position = integers[from];
      const code = codes[position];
      doubles[at + PICKED_VALUE] = mixed[code] === 0 ? tops[code] : values[rows[position]];
      doubles[at + PICKED_OUTCOME] = outcomes[position];
      doubles[at + PICKED_WEIGHT] = weights ? weights[position] : 1;
    }
  }
}

function copyValues(
  values: Floats,
  rows: Int32Array,
  start: number,
  end: number,
  to: Float64Array,
  first: number,
): void {
  let at = start;
  for (; at + 3 < end; at += 4) {
    const a = values[rows[at]];
    const b = values[rows[at + 1]];
    const c = values[rows[at + 2]];
    const d = values[rows[at + 3]];
    to[first + at] = a;
    to[first + at + 1] = b;
    to[first + at + 2] = c;
    to[first + at + 3] = d;
  }
  for (; at < end; at++) to[first + at] = values[rows[at]];
}
