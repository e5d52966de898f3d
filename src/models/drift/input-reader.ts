// Reading one input for both its histogram and the scorer, each of which numbers the values in its own way.
import { type BatchColumn, labelsIn, numbersIn } from '../../columns/batches.js';
import type { Field } from '../../columns/expressions.js';
import type { Table } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import { inputField, type LabelledInput, type ModelColumn } from '../model-columns.js';
import { numberReader } from '../readings.js';

export interface WatchedInput extends Field {
  /** As the model has it. */
  readonly name: string;
  /** Of a nominal input: the values to tell apart. */
  readonly values: readonly string[];
}

export interface InputReader {
  readonly columns: readonly BatchColumn[];
  forHistogram(count: number): Float64Array;
  forScorer(count: number): Float64Array;
}

/** The codes of an imported model's input are values to a histogram, though numbers to the scorer. */
export const watchedField = (table: Table, input: ModelColumn): Field => ({
  ...inputField(table, input),
  nominal: input.nominal,
});

const batchOf = (column: BatchColumn) => (count: number) => column.values.subarray(0, count);

/** `scored` is the input as the scorer has it, if the model uses it. */
export function readerOf(dialect: Dialect, input: WatchedInput, scored?: LabelledInput): InputReader {
  const labels = scored?.labels ?? [];
  if (scored?.reading) {
    const own = readerOf(dialect, input);
    const column = numbersIn(dialect, input.column, numberReader(scored.reading, labels));
    return { ...own, columns: [...own.columns, column], forScorer: batchOf(column) };
  }
  if (!input.nominal) {
    const column = numbersIn(dialect, input.column);
    return { columns: [column], forHistogram: batchOf(column), forScorer: batchOf(column) };
  }
  const codes = new Map([...new Set([...input.values, ...labels])].map((value, code) => [value, code]));
  const column = labelsIn(dialect, input.column, (label) => codes.get(label) ?? -1);
  const among = (values: readonly string[]) => {
    const indexes = new Int32Array(codes.size).fill(-1);
    for (const [index, value] of values.entries()) indexes[codes.get(value) as number] = index;
    return (count: number) => batchOf(column)(count).map((code) => (code >= 0 ? indexes[code] : code));
  };
  return { columns: [column], forHistogram: among(input.values), forScorer: among(labels) };
}
