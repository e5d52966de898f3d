// Brings some of a node's rows into the kernel's memory, with their actual values in one input.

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

  constructor(private readonly set: TrainingSet) {}

  roomFor(rows: number): Address {
    return this.kernel.reserve(8 * PICKED_WIDTH * rows);
  }

  allPositions({ start, end }: NodeRange): Address {
    const positions = this.kernel.reserve(4 * (end - start));
    const { integers } = this.kernel;
    for (let position = start, at = positions / 4; position < end; position++) integers[at++] = position;
    return positions;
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

  /** This is the one place where memory is read out of order, so that is skipped where the code tells the value. */
  gather(input: number, positions: Address, count: number, picked: Address): void {
    const { inputs, rows, target, weights } = this.set;
    const { codes, tops, mixed, numbers } = inputs[input];
    const values = numbers?.values ?? tops;
    const outcomes = 'values' in target ? target.values : target.ranks;
    const { integers, doubles } = this.kernel;
    const missingCode = tops.length;
    for (let from = positions >>> 2, end = from + count, at = picked >>> 3; from < end; from++, at += PICKED_WIDTH) {
      const position = integers[from];
      const code = codes[position];
      doubles[at + PICKED_VALUE] =
        code === missingCode ? Number.NaN : mixed[code] === 0 ? tops[code] : values[rows[position]];
      doubles[at + PICKED_OUTCOME] = outcomes[position];
      doubles[at + PICKED_WEIGHT] = weights ? weights[position] : 1;
    }
  }
}
