import type { InputChoice } from '../grow.js';
import { type GrowingTree, needsNoise, noiseOf, type SplitRules } from '../growing-tree.js';
import type { EnsembleKernel } from '../kernel.js';
import { NODE_HESSIAN, NODE_NOISE, SCATTER } from '../records.js';

const LEAST_ROWS_FOR_HISTOGRAM = 200;
const MOST_COPIED_PER_INPUT = 16;

/** A histogram has one output, costs as much for few rows as for many, and copies the codes of all inputs. */
function suitsHistogram({ outputs, inputs }: SplitRules, rows: number, tried: number): boolean {
  return outputs === 1 && rows >= LEAST_ROWS_FOR_HISTOGRAM && inputs.length <= MOST_COPIED_PER_INPUT * tried;
}

/** A list of row numbers in which the rows of each leaf of the growing tree stand together. */
export class RowIndex {
  /** By node: the address of its rows, and their number. */
  readonly rows: number[] = [];
  readonly counts: number[] = [];

  constructor(
    private readonly kernel: EnsembleKernel,
    /** Room for as many rows again. */
    private readonly spare: number,
  ) {}

  startAt(rows: number, count: number): void {
    this.rows[0] = rows;
    this.counts[0] = count;
  }

  divide(tree: GrowingTree, nodes: readonly number[]): void {
    const { kernel, rows, counts, spare } = this;
    for (const node of nodes) {
      const leftCount =
        counts[node] && kernel.run.divideRows(kernel.putNode(tree, node), rows[node], counts[node], spare);
      const left = tree.left[node];
      rows[left] = rows[node];
      counts[left] = leftCount;
      rows[left + 1] = rows[node] + 4 * leftCount;
      counts[left + 1] = counts[node] - leftCount;
    }
  }

  /** Searches each node from its rows alone. All of the tree's rows must be in this index. */
  search(tree: GrowingTree, nodes: readonly number[], inputsOf: InputChoice, pairs: number): void {
    const { kernel, rows, counts } = this;
    const totals = needsNoise(tree.rules) && kernel.totals();
    for (const node of nodes) {
      const record = kernel.putNode(tree, node);
      if (totals) {
        kernel.run.sumScatter(record, rows[node], counts[node], pairs);
        const hessian = tree.get(node, NODE_HESSIAN);
        const noise = noiseOf(totals[SCATTER], totals[SCATTER + 1], counts[node], hessian, tree.rules.precision);
        kernel.doubles[record / 8 + NODE_NOISE] = noise;
      }
      const inputs = inputsOf(node);
      const list = kernel.putInputs(inputs);
      const { histogram } = kernel.scratch;
      if (suitsHistogram(tree.rules, counts[node], inputs.length)) {
        kernel.run.clearHistogram(histogram, inputs.length);
        kernel.run.countRows(histogram, rows[node], counts[node], pairs, list, inputs.length);
        kernel.run.searchHistogram(record, histogram, list, inputs.length);
      } else kernel.run.searchRows(record, rows[node], counts[node], pairs, list, inputs.length);
      kernel.takeNode(tree, node);
    }
  }
}
