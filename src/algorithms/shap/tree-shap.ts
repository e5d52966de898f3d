import { AddressSpace, kernelMemory } from '../../base/kernels.js';
import type { WorkerRunner } from '../../base/task.js';
import {
  BATCH_ROWS,
  COLUMN_BYTES,
  explainBlocks,
  type ShapLayout,
  type ShapScratch,
  type shapFunctions,
} from './blocks.js';
import { INPUT_BYTES, LEVEL_BYTES } from './records.js';
import { nodeMeans, type TreeSum } from './score-trees.js';
import { TreeLayout } from './tree-layout.js';

export const MOST_SHAP_THREADS = 16;

export interface ShapInput {
  /** The number that the trees know it by. */
  readonly index: number;
  /** Of a nominal input: how many values it has. */
  readonly valueCount?: number;
}

/**
 * The Shapley values of a sum of trees. Rows come as a column for each input, with numbers or the indexes of values,
 * and NaN for a missing one. Each gives the base and then a contribution for each input.
 */
export class TreeShap {
  readonly nodeCount: number;
  private readonly base: number;
  private readonly layout: ShapLayout;
  private readonly scratches: ShapScratch[];
  private readonly doubles: Float64Array;
  private readonly width: number;

  constructor(
    { trees, constant }: TreeSum,
    private readonly inputs: readonly ShapInput[],
  ) {
    const places: number[] = [];
    for (const [place, { index }] of inputs.entries()) places[index] = place;
    const mostValues = inputs.reduce((most, { valueCount = 0 }) => Math.max(most, valueCount), 0);
    const space = new AddressSpace();
    const stored = new TreeLayout(trees, places, space);
    this.nodeCount = stored.nodeCount;
    this.base = trees.reduce((sum, tree) => sum + nodeMeans(tree)[0], constant);
    this.width = 1 + inputs.length;
    this.scratches = Array.from({ length: MOST_SHAP_THREADS }, () => ({
      levels: space.reserve(LEVEL_BYTES * stored.levels),
      inputs: space.reserve(INPUT_BYTES * inputs.length),
      marks: space.reserve(4 * (1 + mostValues)),
    }));
    this.layout = {
      trees: stored.address,
      treeCount: trees.length,
      inputCount: inputs.length,
      columns: space.reserve(COLUMN_BYTES * inputs.length),
      results: space.reserve(8 * BATCH_ROWS * this.width),
      counter: space.reserve(4),
      memory: kernelMemory(space.bytes),
    };
    this.doubles = new Float64Array(this.layout.memory.buffer);
    stored.store(this.layout.memory);
  }

  explain(columns: readonly Float64Array[], count: number): Float64Array {
    const results = new Float64Array(count * this.width);
    for (const size of this.batches(columns, count, results))
      explainBlocks({ layout: this.layout, scratch: this.scratches[0], count: size });
    return results;
  }

  /** The runner has at most `MOST_SHAP_THREADS`. */
  async explainOn(
    runner: WorkerRunner<typeof shapFunctions>,
    columns: readonly Float64Array[],
    count: number,
  ): Promise<Float64Array> {
    const { layout } = this;
    const scratches = this.scratches.slice(0, runner.threads);
    const results = new Float64Array(count * this.width);
    for (const size of this.batches(columns, count, results))
      await Promise.all(scratches.map((scratch) => runner.run('explainBlocks', { layout, scratch, count: size })));
    return results;
  }

  /** Puts each batch before the kernel and gives its size. When the kernel has run, it collects the results. */
  private *batches(columns: readonly Float64Array[], count: number, results: Float64Array): Generator<number> {
    const { layout, doubles, width } = this;
    for (let first = 0; first < count; first += BATCH_ROWS) {
      const size = Math.min(BATCH_ROWS, count - first);
      for (const [place, column] of columns.entries()) this.putColumn(place, column.subarray(first, first + size));
      doubles[layout.counter / 8] = 0;
      yield size;
      results.set(doubles.subarray(layout.results / 8, layout.results / 8 + size * width), first * width);
      for (let row = first; row < first + size; row++) results[row * width] = this.base;
    }
  }

  private putColumn(place: number, values: Float64Array): void {
    const { doubles } = this;
    const start = (this.layout.columns + COLUMN_BYTES * place) / 8;
    const offset = this.inputs[place].valueCount === undefined ? 0 : 1;
    for (let row = 0; row < values.length; row++)
      doubles[start + row] = Number.isFinite(values[row]) ? values[row] + offset : Number.NaN;
  }
}
