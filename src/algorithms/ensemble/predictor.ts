// Scores batches of rows through the kernel in assembly/predict.ts, which says how nodes are laid out.
import { AddressSpace, instantiate, kernelMemory } from '../../base/kernels.js';
import { countNodes, depthOf, type Ensemble, type EnsembleTree, finishScores } from './ensemble.js';

interface PredictionKernels {
  findLeaves(
    root: number,
    depth: number,
    hasSets: boolean,
    rows: number,
    rowBytes: number,
    count: number,
    leaves: number,
  ): void;
  addLeaves(leaves: number, count: number, values: number, width: number, sums: number, sumBytes: number): void;
  spreadNumbers(column: number, count: number, operand: number, rowBytes: number, missing: number): void;
}

const NODE_BYTES = 16;
/** A small model stays in the cache, and so should the rows. A large one is fetched for each block, so blocks are long. */
const [SMALL_MODEL_NODES, SHORT_BLOCK, LONG_BLOCK] = [50_000, 128, 2048];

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
  private readonly run: PredictionKernels;
  private readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private readonly blockRows: number;
  private readonly rowBytes: number;
  private readonly at: Readonly<Record<'rows' | 'column' | 'leaves' | 'sums', number>>;
  private readonly trees: {
    root: number;
    values: number;
    sets: number;
    depth: number;
    hasSets: boolean;
    output: number;
  }[];

  constructor(private readonly ensemble: Ensemble) {
    const { trees, base } = ensemble;
    for (const tree of trees) this.findOperands(tree);
    this.blockRows = countNodes(trees) <= SMALL_MODEL_NODES ? SHORT_BLOCK : LONG_BLOCK;
    this.rowBytes = 8 * Math.max(1, this.operands.length);
    const space = new AddressSpace();
    const perRow = (bytes: number): number => space.reserve(this.blockRows * bytes);
    this.at = { rows: perRow(this.rowBytes), column: perRow(8), leaves: perRow(4), sums: perRow(8 * base.length) };
    this.trees = trees.map((tree) => ({
      root: space.reserve(NODE_BYTES * tree.left.length),
      values: space.reserve(8 * tree.values.length),
      sets: space.reserve(
        [...tree.sets.keys()].reduce((bytes, node) => bytes + 4 * setWords(this.operandOf(tree, node)), 0),
      ),
      depth: depthOf(tree),
      hasSets: tree.sets.size > 0,
      output: tree.output,
    }));
    const memory = kernelMemory(space.bytes);
    this.run = instantiate('ensemble', memory);
    this.doubles = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    for (const [number, tree] of trees.entries()) this.store(tree, this.trees[number]);
  }

  /** `columns` are by input, as `leafOf` takes values. Gives each row's scores in turn. */
  scores(columns: readonly (Float64Array | undefined)[], count: number): Float64Array {
    const { run, at, doubles, rowBytes } = this;
    const { base, leafWidth } = this.ensemble;
    const scores = new Float64Array(count * base.length);
    for (let first = 0; first < count; first += this.blockRows) {
      const size = Math.min(this.blockRows, count - first);
      this.putRows(columns, first, size);
      const sums = doubles.subarray(at.sums / 8, at.sums / 8 + size * base.length).fill(0);
      for (const { root, depth, hasSets, values, output } of this.trees) {
        run.findLeaves(root, depth, hasSets, at.rows, rowBytes, size, at.leaves);
        run.addLeaves(at.leaves, size, values, leafWidth, at.sums + 8 * output, 8 * base.length);
      }
      scores.set(sums, first * base.length);
    }
    return finishScores(this.ensemble, scores);
  }

  private putRows(columns: readonly (Float64Array | undefined)[], first: number, count: number): void {
    const { at, rowBytes } = this;
    for (const [place, { input, missingLeft, bits }] of this.operands.entries()) {
      const values = (columns[input] as Float64Array).subarray(first, first + count);
      const operand = at.rows + 8 * place;
      if (bits) {
        for (let row = 0; row < count; row++) this.words[(operand + row * rowBytes) / 4] = bits.get(values[row]) ?? 0;
        continue;
      }
      this.doubles.set(values, at.column / 8);
      this.run.spreadNumbers(at.column, count, operand, rowBytes, (missingLeft ? -1 : 1) * Number.POSITIVE_INFINITY);
    }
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

  private store(
    tree: EnsembleTree,
    { root, values, sets }: Readonly<Record<'root' | 'values' | 'sets', number>>,
  ): void {
    const { doubles, words } = this;
    doubles.set(tree.values, values / 8);
    for (let node = 0, address = root; node < tree.left.length; node++, address += NODE_BYTES) {
      const left = tree.left[node];
      doubles[address / 8] = left ? tree.threshold[node] : Number.POSITIVE_INFINITY;
      words[address / 4 + 2] = left ? 8 * this.places[operandKey(tree, node)] : 0;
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
