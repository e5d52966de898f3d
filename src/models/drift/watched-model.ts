// A model as DRIFT sees it: a column for each input, whether the model uses it or not, and one for the prediction.
import { asEspalierError } from '../../base/errors.js';
import { type BatchColumn, labelsIn, numbersIn, scanBatches } from '../../columns/batches.js';
import type { Field } from '../../columns/expressions.js';
import type { CountedRows } from '../../columns/read.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Engine } from '../../engines/engine.js';
import type { BatchScorer, TrainedModel } from '../kind.js';
import type { ModelColumn } from '../model-columns.js';
import { valuesOf } from '../nominal-values.js';
import { likeliest } from '../predictions.js';
import { isSupervised } from '../target.js';
import type { ValueBins } from './histogram.js';

export interface WatchedInput extends Field {
  /** As the model has it. */
  readonly name: string;
  /** Of a nominal input: the values to tell apart. */
  readonly values: readonly string[];
}

export class WatchedModel {
  /** What it can predict, unless that is a number. */
  readonly outcomes?: ValueBins;

  constructor(
    readonly model: TrainedModel,
    readonly scorer: BatchScorer,
  ) {
    const clusters = Array.from({ length: scorer.clusterCount ?? 0 }, (_, index) => String(index + 1));
    const values = isSupervised(model) ? model.classes : clusters;
    this.outcomes = values && { values, isPartial: false };
  }

  get inputs(): readonly ModelColumn[] {
    return this.model.inputs ?? this.scorer.inputs;
  }

  /** Numbers, or indexes into `outcomes`. The columns are as the scorer takes them. */
  predict(columns: readonly Float64Array[], count: number): Float64Array {
    const scores = this.scorer.score(columns, count);
    if (!this.outcomes) return scores;
    const width = scores.length / count;
    return new Float64Array(count).map((_, row) => {
      const first = scores[row * width];
      return isSupervised(this.model) && !Number.isNaN(first) ? likeliest(scores, row * width, width) : first;
    });
  }

  /** Hands over batches of the inputs and then the prediction, as histograms take them. They are lent for the call. */
  scan(
    engine: Engine,
    inputs: readonly WatchedInput[],
    from: string,
    take: (columns: Float64Array[]) => void,
  ): Promise<number> {
    const { dialect } = engine;
    const known = new Map(this.scorer.inputs.map(({ name, labels }) => [name, labels]));
    const readers = new Map(inputs.map((input) => [input.name, readerOf(dialect, input, known.get(input.name))]));
    const columns = [...readers.values()].map(({ column }) => column);
    return scanBatches(engine, from, columns, (count) => {
      const scored = this.scorer.inputs.map(({ name }) => (readers.get(name) as InputReader).forScorer(count));
      take([...[...readers.values()].map((reader) => reader.forHistogram(count)), this.predict(scored, count)]);
    });
  }
}

interface InputReader {
  readonly column: BatchColumn;
  forHistogram(count: number): Float64Array;
  forScorer(count: number): Float64Array;
}

/** The histogram and the scorer each number the values in their own way, and the column is read once for both. */
function readerOf(dialect: Dialect, input: WatchedInput, labels: readonly string[] = []): InputReader {
  if (!input.nominal) {
    const column = numbersIn(dialect, input.column);
    const batch = (count: number): Float64Array => column.values.subarray(0, count);
    return { column, forHistogram: batch, forScorer: batch };
  }
  const codes = new Map([...new Set([...input.values, ...labels])].map((value, code) => [value, code]));
  const column = labelsIn(dialect, input.column, (label) => codes.get(label) ?? -1);
  const among = (values: readonly string[]) => {
    const indexes = new Int32Array(codes.size).fill(-1);
    for (const [index, value] of values.entries()) indexes[codes.get(value) as number] = index;
    return (count: number) => column.values.subarray(0, count).map((code) => (code >= 0 ? indexes[code] : code));
  };
  return { column, forHistogram: among(input.values), forScorer: among(labels) };
}

/** All the values of a nominal field, unless there are more than memory should hold. */
export async function allValues(engine: Engine, rows: CountedRows, field: Field): Promise<ValueBins> {
  try {
    return { values: (await valuesOf(engine, rows, field, 0)).labels, isPartial: false };
  } catch (error) {
    if (asEspalierError(error).code !== 'LIMIT_EXCEEDED') throw error;
    return { values: [], isPartial: true };
  }
}
