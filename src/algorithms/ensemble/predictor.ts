// Scores batches of rows through the kernel in assembly/predict.ts, which says how nodes are laid out.
import { AddressSpace, kernelMemory } from '../../base/kernels.js';
import type { WorkerRunner } from '../../base/task.js';
import { countNodes, depthOf, type Ensemble, type EnsembleTree, finishScores } from './ensemble.js';
import {
  COUNTER_BYTES,
  ScoringBlocks,
  type ScoringLayout,
  type StoredTree,
  type scoringFunctions,
} from './scoring-blocks.js';

const NODE_BYTES = 16;
/** A small model stays in the cache, and so should the rows. A large one is fetched for each block, so blocks are long. */
const [SMALL_MODEL_NODES, SHORT_BLOCK] = [50_000, 128];
const BATCH_ROWS = 2048;
/** Columns a power of two apart would compete for the same places in the cache. */
const COLUMN_BYTES = 8 * (BATCH_ROWS + SHORT_BLOCK + 8);

/** One way in which splits read an input. A number has two, since missing values may have to go either way. */
interface SplitOperand {
  readonly input: number;
  readonly missingLeft: boolean;
  /** For a nominal input: a bit's number, from 1, for each value that is in some set. */
  readonly bits?: Map<number, number>;
}

const operandKey = ({ input, missingLeft }: EnsembleTree, node: number): number => 2 * input[node] + missingLeft[node];
const setWords = ({ bits }: SplitOperand): number => ((bits?.size ?? 0) >> 5) + 1;

export class EnsemblePredictor {
  private readonly operands: SplitOperand[] = [];
  /** By `operandKey`. */
  private readonly places: number[] = [];
  private readonly layout: ScoringLayout;
  private readonly blocks: ScoringBlocks;
  private readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private readonly isSmall: boolean;
  private threads = 1;

  constructor(private readonly ensemble: Ensemble) {
    const { trees, base, leafWidth } = ensemble;
    for (const tree of trees) this.findOperands(tree);
    this.isSmall = countNodes(trees) <= SMALL_MODEL_NODES;
    const sumBytes = 8 * base.length;
    const space = new AddressSpace();
    const rows = space.reserve(COLUMN_BYTES * Math.max(1, this.operands.length));
    const [leaves, sums] = [4, sumBytes].map((bytes) => space.reserve(BATCH_ROWS * bytes));
    const counters = space.reserve(COUNTER_BYTES);
    const stored = trees.map((tree) => this.reserve(space, tree));
    const memory = kernelMemory(space.bytes);
    this.layout = { memory, trees: stored, leafWidth, sumBytes, rows, leaves, sums, counters };
    this.blocks = new ScoringBlocks(this.layout);
    this.doubles = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    for (const [number, tree] of trees.entries()) this.store(tree, stored[number]);
  }

  /** `columns` are by input, as `leafOf` takes values. Gives each row's scores in turn. */
  scores(columns: readonly (Float64Array | undefined)[], count: number): Float64Array {
    const width = this.ensemble.base.length;
    const scores = new Float64Array(count * width);
    const blockRows = SHORT_BLOCK * (this.isSmall ? 1 : Math.ceil(BATCH_ROWS / SHORT_BLOCK / this.threads));
    const firstSum = this.layout.sums / 8;
    for (let first = 0; first < count; first += BATCH_ROWS) {
      const size = Math.min(BATCH_ROWS, count - first);
      this.putRows(columns, first, size);
      const sums = this.doubles.subarray(firstSum, firstSum + size * width).fill(0);
      this.blocks.sumLeaves(size, blockRows);
      scores.set(sums, first * width);
    }
    return finishScores(this.ensemble, scores);
  }

  /** While `work` runs, the runner's threads help with the rows that it scores. */
  async helpedBy<Result>(runner: WorkerRunner<typeof scoringFunctions>, work: () => Promise<Result>): Promise<Result> {
    this.blocks.admitHelpers();
    const helpers = Promise.all(Array.from({ length: runner.threads }, () => runner.run('helpToScore', this.layout)));
    // Their failure must wait for the work to end, since the runner would stop a helper in the middle of a block.
    helpers.catch(() => {});
    this.threads = 1 + runner.threads;
    const result = await work().finally(() => {
      this.threads = 1;
      this.blocks.dismissHelpers();
    });
    await helpers;
    return result;
  }

  private putRows(columns: readonly (Float64Array | undefined)[], first: number, count: number): void {
    const { words } = this;
    for (const [place, { input, missingLeft, bits }] of this.operands.entries()) {
      const values = (columns[input] as Float64Array).subarray(first, first + count);
      const column = this.layout.rows + COLUMN_BYTES * place;
      if (bits) {
        for (let row = 0; row < count; row++) words[column / 4 + 2 * row] = bits.get(values[row]) ?? 0;
        continue;
      }
      this.doubles.set(values, column / 8);
      this.blocks.run.replaceMissing(column, count, (missingLeft ? -1 : 1) * Number.POSITIVE_INFINITY);
    }
  }

  private reserve(space: AddressSpace, tree: EnsembleTree): StoredTree {
    const words = [...tree.sets.keys()].reduce((sum, node) => sum + setWords(this.operandOf(tree, node)), 0);
    return {
      root: space.reserve(NODE_BYTES * tree.left.length),
      values: space.reserve(8 * tree.values.length),
      sets: space.reserve(4 * words),
      depth: depthOf(tree),
      hasSets: tree.sets.size > 0,
      output: tree.output,
    };
  }

  private findOperands(tree: EnsembleTree): void {
    for (let node = 0; node < tree.left.length; node++) {
      if (tree.left[node] === 0 || this.places[operandKey(tree, node)] !== undefined) continue;
      const bits = tree.sets.has(node) ? new Map() : undefined;
      this.places[operandKey(tree, node)] = this.operands.length;
      this.operands.push({ input: tree.input[node], missingLeft: tree.missingLeft[node] === 1, bits });
    }
    for (const [node, values] of tree.sets) {
      const bits = this.operandOf(tree, node).bits as Map<number, number>;
      for (const value of values) if (!bits.has(value)) bits.set(value, bits.size + 1);
    }
  }

  private operandOf(tree: EnsembleTree, node: number): SplitOperand {
    return this.operands[this.places[operandKey(tree, node)]];
  }

  private store(tree: EnsembleTree, { root, values, sets }: StoredTree): void {
    const { doubles, words } = this;
    doubles.set(tree.values, values / 8);
    for (let node = 0, address = root; node < tree.left.length; node++, address += NODE_BYTES) {
      const left = tree.left[node];
      doubles[address / 8] = left ? tree.threshold[node] : Number.POSITIVE_INFINITY;
      words[address / 4 + 2] = left ? COLUMN_BYTES * this.places[operandKey(tree, node)] : 0;
      words[address / 4 + 3] = left ? root + NODE_BYTES * left : address;
    }
    let set = sets;
    for (const [node, members] of tree.sets) {
      const operand = this.operandOf(tree, node);
      words.set([set, -1], (root + NODE_BYTES * node) / 4);
      for (const member of members) {
        const bit = operand.bits?.get(member) as number;
        words[set / 4 + (bit >> 5)] |= 1 << bit;
      }
      set += 4 * setWords(operand);
    }
  }
}
