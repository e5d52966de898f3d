// The profile that training keeps. It must cost little beside the fit, so it counts a sample that one query fetches.
import { idText, keySql } from '../../columns/expressions.js';
import type { CountedRows } from '../../columns/read.js';
import { columnSql } from '../../columns/tables.js';
import { type Dialect, sortKey } from '../../engines/dialect.js';
import type { Engine } from '../../engines/engine.js';
import { BIGINT, type TableColumn } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';
import type { ModelKind, TrainedModel, TrainingPlan } from '../kind.js';
import { inputField } from '../model-columns.js';
import type { StoredRows } from '../model-tables.js';
import { ColumnHistogram, rangesFor, type ValueBins } from './histogram.js';
import type { WatchedInput } from './input-reader.js';
import { profileRows } from './profile-table.js';
import { OWN_BIN_SHARE } from './stability.js';
import { allValues, WatchedModel } from './watched-model.js';

/** Chance then adds about 0.002 to a PSI, of which 0.1 is the least that counts. */
export const SAMPLE_ROWS = 4000;
const MOST_LISTED_VALUES = 10_000;
const PRIME = 2 ** 31 - 1;
/** The prime over the golden ratio, whose multiples spread consecutive ids most evenly. */
const GOLDEN_STEP = 1_327_217_885;

/** The rows of the profile's table, for a model that has just been fitted. Nothing, if its kind scores no batches. */
export async function trainingProfile<Model extends TrainedModel>(
  engine: Engine,
  kind: Pick<ModelKind<Model>, 'scoring'>,
  model: Model,
  { table, id }: TrainingPlan,
  rows: CountedRows,
): Promise<StoredRows | undefined> {
  const { batchScorer } = await kind.scoring();
  if (!batchScorer || !model.inputs) return undefined;
  const watched = new WatchedModel(model, batchScorer(model));
  const inputs: (WatchedInput & ValueBins)[] = [];
  for (const input of model.inputs) {
    const { name, nominal, labels } = input;
    const field = inputField(table, input);
    // A sample would miss rare values, and DRIFT would then call them unseen.
    const seen = nominal && !labels ? await allValues(engine, rows, field) : { values: labels ?? [], isPartial: false };
    inputs.push({ name, ...field, ...seen });
  }
  const sample = await readSample(engine, watched, inputs, id, rows);
  const histograms = sample.map((column, at) => {
    const input = inputs.at(at);
    const listed = input ? input.nominal && input : watched.outcomes;
    return shortened(new ColumnHistogram(input?.name ?? null, listed || rangesFor(column)).add(column));
  });
  return histograms.flatMap(profileRows);
}

async function readSample(
  engine: Engine,
  watched: WatchedModel,
  inputs: readonly WatchedInput[],
  id: TableColumn,
  { from, count }: CountedRows,
): Promise<Float64Array[]> {
  const { dialect } = engine;
  const read = async (source: string, most: number): Promise<Float64Array[]> => {
    const columns = Array.from({ length: inputs.length + 1 }, () => new Float64Array(most));
    let filled = 0;
    const take = (batch: Float64Array[]): void => {
      for (const [at, values] of batch.entries()) columns[at].set(values, filled);
      filled += batch[0].length;
    };
    await watched.scan(engine, inputs, source, take, most);
    return columns.map((column) => column.subarray(0, filled));
  };
  if (count <= SAMPLE_ROWS) return read(from, count);
  const room = 2 * SAMPLE_ROWS;
  const drawn = await read(narrowed(from, [isDrawn(dialect, id, SAMPLE_ROWS / count)]), room);
  if (drawn[0].length > SAMPLE_ROWS / 2 && drawn[0].length < room) return drawn;
  // The ids defeat the quick hash, as multiples of its prime would.
  const order = `${dialect.draw(idText(dialect, id))}, ${sortKey(dialect, keySql(dialect, id), id)}`;
  const columns = [...new Set(inputs.map(({ column }) => columnSql(dialect, column)))];
  return read(`(SELECT ${columns.join(', ')} FROM ${from} ORDER BY ${order} LIMIT ${SAMPLE_ROWS}) AS t`, SAMPLE_ROWS);
}

/** A condition that about this share of the ids meet. Whole numbers are spared MD5, which is many times slower. */
function isDrawn(dialect: Dialect, id: TableColumn, share: number): string {
  if (id.type.kind !== 'integer') return `${dialect.draw(idText(dialect, id))} < ${dialect.double(share)}`;
  const small = `CAST(${keySql(dialect, id)} % ${PRIME} AS ${dialect.typeName(BIGINT)})`;
  return `abs(${small} * ${GOLDEN_STEP} % ${PRIME}) < ${Math.ceil(share * PRIME)}`;
}

/** Keeps the common values and every nth of the others. Keeping those of the sample would overstate their share. */
function shortened(whole: ColumnHistogram): ColumnHistogram {
  const { name, bins, counts, rows, missing } = whole;
  if (!('values' in bins) || counts.length <= MOST_LISTED_VALUES) return whole;
  const step = Math.ceil(counts.length / MOST_LISTED_VALUES);
  const kept = [...counts.keys()].filter((at) => at % step === 0 || counts[at] >= OWN_BIN_SHARE * rows);
  const short = new ColumnHistogram(name, { values: kept.map((at) => bins.values[at]), isPartial: true });
  for (const [bin, at] of kept.entries()) short.counts[bin] = counts[at];
  short.missing = missing;
  short.outside = rows - short.rows;
  return short;
}
