import { AddressSpace, instantiate, type KernelMemory, kernelMemory } from '../../../base/kernels.js';
import { BLOCK_ROWS, COLUMN_BYTES, TILE } from '../records.js';
import { type ColumnScaling, type Design, type DesignFactor, isPlain } from '../source.js';

/** Some rows, by column. A nominal input holds the indexes of its levels, and a target with classes those of its classes. */
export interface RowBatch {
  readonly count: number;
  readonly inputs: readonly Float64Array[];
  readonly target: Float64Array;
  readonly weight?: Float64Array;
}

/** What ../assembly exports. */
interface LinearKernel {
  standardise(column: number, bytes: number, centre: number, factor: number): void;
  addMultiple(sums: number, column: number, bytes: number, factor: number): void;
  multiply(products: number, left: number, right: number, bytes: number): void;
  dot(left: number, right: number, bytes: number): number;
  addCrossProducts(square: number, left: number, right: number, width: number, bytes: number): void;
}

interface KernelWorkspace {
  readonly memory: KernelMemory;
  readonly kernel: LinearKernel;
}

const MOST_SPARE_BYTES = 2 ** 22;

/** Fresh memory takes longer to set up than a pass over a thousand rows does, and each group of `by` makes such passes. */
let spare: KernelWorkspace | undefined;

function workspaceOf(bytes: number): KernelWorkspace {
  const found = spare;
  spare = undefined;
  if (found && found.memory.buffer.byteLength >= bytes) return found;
  const memory = kernelMemory(bytes);
  return { memory, kernel: instantiate('linear', memory) };
}

/** The design's columns and the target for a few rows at a time, so that they stay in the cache, and their running sums of products. */
export class DesignBlock {
  count = 0;
  readonly target: Float64Array;
  readonly weight: Float64Array;
  /** For each output. */
  readonly scores: Float64Array[];
  readonly residuals: Float64Array[];
  /** For each pair of outputs. */
  readonly workingWeights: Float64Array[];
  private readonly columns: Float64Array[];
  private readonly weighted: Float64Array[];
  private readonly squares: Float64Array[];
  private readonly kernel: LinearKernel;
  private readonly workspace: KernelWorkspace;
  private bytes = 0;

  constructor(
    private readonly design: Design,
    outputs: number,
  ) {
    const width = TILE * Math.ceil((design.terms.length + 2) / TILE);
    const pairs = (outputs * (outputs + 1)) / 2;
    const space = new AddressSpace();
    let next = space.reserve((2 * width + 2 * outputs + pairs + 1) * COLUMN_BYTES + 8 * pairs * width * width);
    this.workspace = workspaceOf(space.bytes);
    const { memory, kernel } = this.workspace;
    const take = (count: number, bytes = COLUMN_BYTES): Float64Array[] =>
      Array.from({ length: count }, () => {
        next += bytes;
        return new Float64Array(memory.buffer, next - bytes, bytes / 8);
      });
    this.columns = take(width);
    this.weighted = take(width);
    this.scores = take(outputs);
    this.residuals = take(outputs);
    this.workingWeights = take(pairs);
    this.weight = take(1)[0].fill(1);
    this.squares = take(pairs, 8 * width * width);
    // The memory may have been used. Only the columns are always written before they are read.
    for (const sums of [...this.scores, ...this.residuals, ...this.workingWeights, ...this.squares]) sums.fill(0);
    this.target = this.columns[design.terms.length + 1];
    this.columns[design.terms.length].fill(1);
    this.kernel = kernel;
  }

  /** Leaves its memory to the next block. It must not be used again. */
  release(): void {
    if (this.workspace.memory.buffer.byteLength <= MOST_SPARE_BYTES) spare = this.workspace;
  }

  /** Holds each stretch of the batch in turn while `work` runs. */
  forEachStretch(batch: RowBatch, work: () => void): void {
    const { terms, target } = this.design;
    for (let first = 0; first < batch.count; first += BLOCK_ROWS) {
      const count = Math.min(BLOCK_ROWS, batch.count - first);
      const stretch = (values: Float64Array): Float64Array => values.subarray(first, first + count);
      this.count = count;
      this.bytes = 16 * Math.ceil(count / 2);
      for (const [at, term] of terms.entries()) {
        const column = this.columns[at];
        if (isPlain(term.factors)) column.set(stretch(batch.inputs[term.factors[0].input]));
        else {
          column.fill(1, 0, count);
          for (const each of term.factors) multiplyBy(column, each, stretch(batch.inputs[each.input]));
        }
        this.standardise(column, term);
      }
      this.target.set(stretch(batch.target));
      this.standardise(this.target, target);
      if (batch.weight) this.weight.set(stretch(batch.weight));
      // A vector holds two rows, so an odd count is followed by a row of zeros.
      const constant = this.columns[terms.length];
      constant[count] = 0;
      work();
      constant[count] = 1;
    }
  }

  score(output: number, coefficients: readonly number[]): void {
    const { byteOffset } = this.scores[output].fill(0);
    for (const [at, coefficient] of coefficients.entries()) {
      this.kernel.addMultiple(byteOffset, this.columns[at].byteOffset, this.bytes, coefficient);
    }
  }

  dot(column: number, values: Float64Array): number {
    return this.kernel.dot(this.columns[column].byteOffset, values.byteOffset, this.bytes);
  }

  addCrossProducts(pair: number, weights?: Float64Array): void {
    const { kernel, columns, weighted, bytes } = this;
    if (weights) {
      for (const [at, column] of columns.entries()) {
        kernel.multiply(weighted[at].byteOffset, column.byteOffset, weights.byteOffset, bytes);
      }
    }
    const left = (weights ? weighted : columns)[0].byteOffset;
    kernel.addCrossProducts(this.squares[pair].byteOffset, left, columns[0].byteOffset, columns.length, bytes);
  }

  /** For `j` up to `i`. */
  crossProduct(pair: number, i: number, j: number): number {
    return this.squares[pair][i * this.columns.length + j];
  }

  private standardise(column: Float64Array, { centre, scale }: ColumnScaling): void {
    this.kernel.standardise(column.byteOffset, this.bytes, centre, 1 / scale);
    column[this.count] = 0;
  }
}

export function multiplyBy(column: Float64Array, factor: DesignFactor, values: Float64Array): void {
  if ('level' in factor) {
    for (let row = 0; row < values.length; row++) column[row] *= Number(values[row] === factor.level);
    return;
  }
  for (let times = 0; times < factor.power; times++) {
    for (let row = 0; row < values.length; row++) column[row] *= values[row];
  }
}
