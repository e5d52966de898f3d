// A model as DRIFT sees it: a column for each input, whether the model uses it or not, and one for the prediction.
import { asEspalierError } from '../../base/errors.js';
import { scanBatches } from '../../columns/batches.js';
import type { Field } from '../../columns/expressions.js';
import type { CountedRows } from '../../columns/read.js';
import type { Engine } from '../../engines/engine.js';
import type { BatchScorer, TrainedModel } from '../kind.js';
import type { ModelColumn } from '../model-columns.js';
import { valuesOf } from '../nominal-values.js';
import { likeliest } from '../predictions.js';
import { isSupervised } from '../target.js';
import type { ValueBins } from './histogram.js';
import { type InputReader, readerOf, type WatchedInput } from './input-reader.js';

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
    limit?: number,
  ): Promise<number> {
    const { dialect } = engine;
    const known = new Map(this.scorer.inputs.map((input) => [input.name, input]));
    const readers = new Map(inputs.map((input) => [input.name, readerOf(dialect, input, known.get(input.name))]));
    const ofScorer = this.scorer.inputs.map(({ name }) => readers.get(name) as InputReader);
    const keys = ofScorer.slice(0, this.scorer.keyCount ?? 0).map(({ columns }) => columns[0].sql);
    const source = `${from}${keys.length > 0 ? ` ORDER BY ${keys.join(', ')}` : ''}${limit ? ` LIMIT ${limit}` : ''}`;
    const columns = [...readers.values()].flatMap((reader) => reader.columns);
    return scanBatches(engine, source, columns, (count) => {
      const scored = ofScorer.map((reader) => reader.forScorer(count));
      take([...[...readers.values()].map((reader) => reader.forHistogram(count)), this.predict(scored, count)]);
    });
  }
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
