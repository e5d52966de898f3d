// The training rows in memory: a byte for each input. Once they are read, fits and threads share them and change nothing.
import { AddressSpace, type KernelMemory } from '../../../base/kernels.js';
import type { SplitRules } from '../growing-tree.js';
import { EnsembleKernel, type KernelScratch, reserveScratch } from '../kernel.js';

/** A second copy, by column, makes dividing a node several times as quick. It is kept up to this size. */
const MOST_COLUMN_BYTES = 2 ** 27;

export interface TableShape {
  readonly rows: number;
  readonly inputs: number;
  readonly weighted: boolean;
  /** Whether any row is drawn or held out. */
  readonly keyed: boolean;
}

/** Addresses are 0 for what the table does not have. */
export interface TableAddresses extends TableShape {
  readonly codes: number;
  readonly columns: number;
  readonly targets: number;
  readonly weights: number;
  readonly keys: number;
  /** One for each thread. */
  readonly scratch: readonly KernelScratch[];
}

export interface CodedTable extends TableAddresses {
  readonly memory: KernelMemory;
}

export function reserveTable(shape: TableShape, outputs: number, threads: number): [TableAddresses, AddressSpace] {
  const { rows, inputs } = shape;
  const space = new AddressSpace();
  const addresses = {
    ...shape,
    codes: space.reserve(rows * inputs),
    columns: rows * inputs <= MOST_COLUMN_BYTES ? space.reserve(rows * inputs) : 0,
    targets: space.reserve(8 * rows),
    weights: shape.weighted ? space.reserve(8 * rows) : 0,
    keys: shape.keyed ? space.reserve(4 * rows) : 0,
    scratch: Array.from({ length: threads }, () => reserveScratch(space, inputs, outputs)),
  };
  return [addresses, space];
}

/** Views of a table's parts. */
export class TableView {
  readonly codes: Uint8Array;
  readonly targets: Float64Array;
  readonly weights?: Float64Array;
  readonly keys?: Int32Array;
  private readonly columns?: Uint8Array;

  constructor(private readonly table: CodedTable) {
    const { memory, rows, inputs, codes, columns, targets, weights, keys } = table;
    const { buffer } = memory;
    this.codes = new Uint8Array(buffer, codes, rows * inputs);
    this.targets = new Float64Array(buffer, targets, rows);
    if (columns) this.columns = new Uint8Array(buffer, columns, rows * inputs);
    if (weights) this.weights = new Float64Array(buffer, weights, rows);
    if (keys) this.keys = new Int32Array(buffer, keys, rows);
  }

  putCodes(input: number, firstRow: number, batch: Uint8Array): void {
    const { codes } = this;
    const { rows, inputs } = this.table;
    this.columns?.set(batch, input * rows + firstRow);
    for (let row = 0, at = firstRow * inputs + input; row < batch.length; row++, at += inputs) codes[at] = batch[row];
  }
}

export function kernelFor(table: CodedTable, thread: number, rules: SplitRules): EnsembleKernel {
  const kernel = new EnsembleKernel(table.memory, table.scratch[thread], rules);
  kernel.run.useTable(table.codes, table.inputs, table.columns, table.rows, table.targets, table.weights, table.keys);
  return kernel;
}
