// One thread's instance of the kernels in assembly/, with the scratch memory that they need.
import { type Address, type AddressSpace, instantiate, type KernelMemory } from '../../base/kernels.js';
import { log } from './arithmetic.js';
import { type GrowingTree, recordSlots, type SplitRules } from './growing-tree.js';
import {
  BIN_GRADIENTS,
  BLOCK_ROWS,
  CELL_BYTES,
  CODES,
  INPUT_BINS,
  INPUT_DIRECTION,
  INPUT_IS_NOMINAL,
  INPUT_SLOTS,
  INPUT_WEIGHT,
  INPUTS_PER_PASS,
  TOTAL_SLOTS,
} from './records.js';

/** assembly/ says what each does. */
export interface EnsembleKernels {
  useTable(
    codes: Address,
    rowBytes: number,
    columns: Address,
    rows: number,
    targets: Address,
    weights: Address,
    keys: Address,
  ): void;
  usePrecision(countBits: number, sumScale: number, gradientScale: number, hessianScale: number): void;
  useRules(
    inputs: Address,
    outputs: number,
    minLeaf: number,
    l2: number,
    isConstrained: boolean,
    jitter: number,
    logFactorials: Address,
  ): void;
  useScratch(
    bins: Address,
    sortedBins: Address,
    cells: Address,
    flags: Address,
    block: Address,
    totals: Address,
    twin: Address,
  ): void;
  useShuffles(room: Address): void;

  searchBins(node: Address, input: number, count: number): void;
  searchRows(node: Address, rows: Address, count: number, pairs: Address, inputs: Address, inputCount: number): void;
  searchHistogram(node: Address, histogram: Address, inputs: Address, inputCount: number): void;
  countRows(
    histogram: Address,
    rows: Address,
    count: number,
    pairs: Address,
    inputs: Address,
    inputCount: number,
  ): void;
  clearHistogram(histogram: Address, inputCount: number): void;
  addHistogram(to: Address, other: Address, inputCount: number): void;
  subtractHistogram(from: Address, other: Address, inputCount: number): void;

  drawRows(
    rows: Address,
    spare: Address,
    from: number,
    to: number,
    multiplier: number,
    offset: number,
    limit: number,
    heldOutFrom: number,
    heldOutSize: number,
  ): number;
  fetchRows(from: number, to: number, column: Address): void;
  bootstrap(rows: Address, pairs: Address, count: number, multiplier: number, offset: number, limits: Address): number;
  sumRows(node: Address, rows: Address, count: number, pairs: Address): void;
  sumScatter(node: Address, rows: Address, count: number, pairs: Address): void;
  divideRows(node: Address, rows: Address, count: number, spare: Address): number;
  addToScores(rows: Address, count: number, scores: Address, value: number): void;
  addBySplit(node: Address, rows: Address, count: number, scores: Address, left: number, right: number): void;
  countResiduals(buckets: Address, rows: Address, count: number, scores: Address, pairs: Address): void;

  squaredLoss(scores: Address, first: number, count: number): void;
  quantileLoss(scores: Address, first: number, count: number, quantile: number): void;
  poissonLoss(scores: Address, first: number, count: number): void;
  logisticLoss(scores: Address, first: number, count: number): void;
  softmaxLoss(scores: Address, first: number, count: number, classes: number, pairs: Address): void;
  unitLoss(count: number): void;
  storePairs(pairs: Address, first: number, count: number): void;
  sumLosses(first: number, count: number, heldOutFrom: number, heldOutSize: number): void;
}

export type KernelScratch = Readonly<
  Record<
    | 'inputs'
    | 'shuffles'
    | 'histogram'
    | 'twin'
    | 'logFactorials'
    | 'bins'
    | 'sortedBins'
    | 'cells'
    | 'flags'
    | 'block'
    | 'totals'
    | 'node'
    | 'inputList',
    Address
  >
>;

export function histogramBytes(inputCount: number): number {
  return Math.ceil(inputCount / INPUTS_PER_PASS) * INPUTS_PER_PASS * CODES * CELL_BYTES;
}

export function reserveScratch(space: AddressSpace, inputCount: number, outputs: number): KernelScratch {
  const binBytes = 8 * (BIN_GRADIENTS + outputs);
  return {
    inputs: space.reserve(8 * INPUT_SLOTS * inputCount),
    logFactorials: space.reserve(8 * (CODES + 1)),
    // One more bin before the first, and one after the last.
    bins: space.reserve((CODES + 2) * binBytes) + binBytes,
    sortedBins: space.reserve(CODES * binBytes),
    cells: space.reserve(CODES * 8 * (1 + outputs)),
    flags: space.reserve(CODES),
    // The rows' cells and codes, or four columns of doubles.
    block: space.reserve(BLOCK_ROWS * (CELL_BYTES + Math.max(16, inputCount))),
    shuffles: space.reserve(16 * 16),
    histogram: space.reserve(histogramBytes(inputCount)),
    twin: space.reserve(histogramBytes(inputCount)),
    totals: space.reserve(8 * TOTAL_SLOTS),
    node: space.reserve(8 * recordSlots(outputs)),
    inputList: space.reserve(4 * (inputCount + INPUTS_PER_PASS)),
  };
}

export class EnsembleKernel {
  readonly run: EnsembleKernels;
  readonly doubles: Float64Array;
  readonly words: Int32Array;

  constructor(
    memory: KernelMemory,
    readonly scratch: KernelScratch,
    readonly rules: SplitRules,
  ) {
    this.run = instantiate('ensemble', memory);
    this.doubles = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    const { run, doubles } = this;
    const { inputs, precision } = rules;
    for (const [input, { bins, nominal, direction, weight }] of inputs.entries()) {
      const record = scratch.inputs / 8 + input * INPUT_SLOTS;
      doubles[record + INPUT_BINS] = bins;
      doubles[record + INPUT_IS_NOMINAL] = Number(nominal);
      doubles[record + INPUT_DIRECTION] = direction;
      doubles[record + INPUT_WEIGHT] = weight;
    }
    for (let n = 1, at = scratch.logFactorials / 8; n <= CODES; n++, at++) doubles[at + 1] = doubles[at] + log(n);
    const isConstrained = inputs.some(({ direction }) => direction !== 0);
    run.usePrecision(precision.countBits, precision.sumScale, precision.gradientScale, precision.hessianScale);
    run.useRules(
      scratch.inputs,
      rules.outputs,
      rules.minLeaf,
      rules.l2,
      isConstrained,
      rules.jitter,
      scratch.logFactorials,
    );
    run.useShuffles(scratch.shuffles);
    run.useScratch(
      scratch.bins,
      scratch.sortedBins,
      scratch.cells,
      scratch.flags,
      scratch.block,
      scratch.totals,
      scratch.twin,
    );
  }

  /** Copies a node's record to where the kernels can see it, and gives that address. */
  putNode(tree: GrowingTree, node: number, address = this.scratch.node): Address {
    copyWords(tree.words, 2 * node * tree.slots, this.words, address / 4, 2 * tree.slots);
    return address;
  }

  takeNode(tree: GrowingTree, node: number, address = this.scratch.node): void {
    copyWords(this.words, address / 4, tree.words, 2 * node * tree.slots, 2 * tree.slots);
  }

  /** The list is padded with its last input, which a histogram then counts more than once. */
  putInputs(inputs: readonly number[]): Address {
    const first = this.scratch.inputList / 4;
    for (let at = 0; at < inputs.length + INPUTS_PER_PASS - 1; at++) {
      this.words[first + at] = inputs[Math.min(at, inputs.length - 1)];
    }
    return this.scratch.inputList;
  }

  /** Searches one input of the node at `putNode`'s address, given the records of its bins in the order of their codes. */
  searchBins(input: number, bins: ArrayLike<number>): void {
    this.doubles.set(bins, this.scratch.bins / 8);
    this.run.searchBins(this.scratch.node, input, bins.length / (BIN_GRADIENTS + this.rules.outputs));
  }

  /** A view of the totals that kernels add to. */
  totals(): Float64Array {
    return this.doubles.subarray(this.scratch.totals / 8, this.scratch.totals / 8 + TOTAL_SLOTS);
  }
}

function copyWords(from: Int32Array, start: number, to: Int32Array, at: number, count: number): void {
  for (let word = 0; word < count; word++) to[at + word] = from[start + word];
}
