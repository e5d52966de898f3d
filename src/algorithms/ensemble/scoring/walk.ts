// Scores trees of any shape through the kernel in assembly/walk.ts, which says how nodes are laid out.
import { type AddressSpace, instantiate, type KernelMemory } from '../../../base/kernels.js';
import { countNodes, depthOf, type Ensemble, type EnsembleTree } from '../ensemble.js';
import { BATCH_ROWS, type RowBlock, type RowWriter, type ScoringMethod, SHORT_BLOCK } from './method.js';

export interface WalkKernels {
  findLeaves(root: number, depth: number, hasSets: boolean, rows: number, count: number, leaves: number): void;
  addLeaves(
    root: number,
    leaves: number,
    count: number,
    values: number,
    width: number,
    sums: number,
    sumBytes: number,
  ): void;
  replaceMissing(column: number, count: number, missing: number): void;
}

const NODE_BYTES = 16;
const MOST_CACHED_NODES = 50_000;
/** Columns a power of two apart would compete for the same places in the cache. */
const COLUMN_BYTES = 8 * (BATCH_ROWS + SHORT_BLOCK + 8);

interface WalkedTree {
  readonly root: number;
  readonly values: number;
  readonly sets: number;
  readonly depth: number;
  readonly hasSets: boolean;
  readonly output: number;
}

export interface WalkProgram {
  readonly method: 'walk';
  readonly trees: readonly WalkedTree[];
  readonly leafWidth: number;
  readonly rows: number;
  readonly leaves: number;
}

export function walkBlock(run: WalkKernels, program: WalkProgram, { first, count, sums, sumBytes }: RowBlock): void {
  const [rows, leaves] = [program.rows + 8 * first, program.leaves + 4 * first];
  for (const { root, depth, hasSets, values, output } of program.trees) {
    run.findLeaves(root, depth, hasSets, rows, count, leaves);
    run.addLeaves(root, leaves, count, values, program.leafWidth, sums + 8 * output, sumBytes);
  }
}

/** One way in which splits read an input. A number has two, since missing values may have to go either way. */
interface SplitOperand {
  readonly input: number;
  readonly missingLeft: boolean;
  /** For a nominal input: a bit's number, from 1, for each value that is in some set. */
  readonly bits?: Map<number, number>;
}

const operandKey = ({ input, missingLeft }: EnsembleTree, node: number): number => 2 * input[node] + missingLeft[node];
const setWords = ({ bits }: SplitOperand): number => ((bits?.size ?? 0) >> 5) + 1;

export class TreeWalk implements ScoringMethod<WalkProgram> {
  readonly program: WalkProgram;
  readonly needsLongBlocks: boolean;
  private readonly operands: SplitOperand[] = [];
  /** By `operandKey`. */
  private readonly places: number[] = [];

  constructor(
    private readonly ensemble: Ensemble,
    space: AddressSpace,
  ) {
    const { trees, leafWidth } = ensemble;
    for (const tree of trees) this.findOperands(tree);
    this.needsLongBlocks = countNodes(trees) > MOST_CACHED_NODES;
    this.program = {
      method: 'walk',
      trees: trees.map((tree) => this.reserve(space, tree)),
      leafWidth,
      rows: space.reserve(COLUMN_BYTES * Math.max(1, this.operands.length)),
      leaves: space.reserve(4 * BATCH_ROWS),
    };
  }

  store(memory: KernelMemory): RowWriter {
    const { program, operands } = this;
    const [doubles, words] = [new Float64Array(memory.buffer), new Int32Array(memory.buffer)];
    const run = instantiate<WalkKernels>('ensemble', memory);
    for (const [at, tree] of this.ensemble.trees.entries()) this.storeTree(tree, program.trees[at], doubles, words);
    return (columns, first, count) => {
      for (const [place, { input, missingLeft, bits }] of operands.entries()) {
        const values = (columns[input] as Float64Array).subarray(first, first + count);
        const column = program.rows + COLUMN_BYTES * place;
        if (bits) {
          for (let row = 0; row < count; row++) words[column / 4 + 2 * row] = bits.get(values[row]) ?? 0;
          continue;
        }
        doubles.set(values, column / 8);
        run.replaceMissing(column, count, (missingLeft ? -1 : 1) * Number.POSITIVE_INFINITY);
      }
    };
  }

  private reserve(space: AddressSpace, tree: EnsembleTree): WalkedTree {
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

  private storeTree(
    tree: EnsembleTree,
    { root, values, sets }: WalkedTree,
    doubles: Float64Array,
    words: Int32Array,
  ): void {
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
