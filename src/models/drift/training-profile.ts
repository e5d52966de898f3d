import { fieldSql } from '../../columns/expressions.js';
import type { CountedRows } from '../../columns/read.js';
import { fromTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { narrowed } from '../../sql/rewrite.js';
import type { ModelKind, SelectedRows, TrainedModel, TrainingPlan } from '../kind.js';
import { inputField } from '../model-columns.js';
import type { StoredRows } from '../model-tables.js';
import { isSupervised } from '../target.js';
import { ColumnHistogram, rangesFor, type ValueBins } from './histogram.js';
import type { WatchedInput } from './input-reader.js';
import { profileRows } from './profile-table.js';
import { sampleOf } from './sample.js';
import { countValues, fetchRows } from './sample-columns.js';
import { OWN_BIN_SHARE } from './stability.js';
import { allValues, WatchedModel } from './watched-model.js';

const MOST_LISTED_VALUES = 10_000;

/** The rows of the profile's table, for a model that has just been fitted. Nothing, if its kind scores no batches. */
export async function trainingProfile<Model extends TrainedModel>(
  context: Context,
  kind: Pick<ModelKind<Model>, 'scoring'>,
  model: Model,
  { table, id }: TrainingPlan,
  selected: SelectedRows,
  isPushedDown: boolean,
): Promise<StoredRows | undefined> {
  const { engine } = context;
  const { batchScorer } = await kind.scoring();
  if (!batchScorer || !model.inputs) return undefined;
  // Rows that were to stay in the engine cannot be scored here.
  const watched = isPushedDown ? undefined : new WatchedModel(model, batchScorer(model));
  const rows = await withIncompleteRows(engine, model, table, selected);
  const inputs: (WatchedInput & ValueBins)[] = [];
  for (const input of model.inputs) {
    const { name, nominal } = input;
    const labels = rows === selected ? input.labels : undefined;
    const field = inputField(table, input);
    // A sample would miss rare values, and DRIFT would then call them unseen.
    const seen = nominal && !labels ? await allValues(engine, rows, field) : { values: labels ?? [], isPartial: false };
    inputs.push({ name, ...field, ...seen });
  }
  const sample = await sampleOf(context, inputs, { table, id }, rows, (from, most) =>
    watched ? fetchRows(engine, watched, inputs, from, most) : countValues(engine, inputs, from, most),
  );
  const histograms = sample.map((column, at) => {
    const input = inputs.at(at);
    const listed = input ? input.nominal && input : watched?.outcomes;
    return shortened(new ColumnHistogram(input?.name ?? null, listed || rangesFor(column)).add(column));
  });
  return histograms.flatMap(profileRows);
}

/** Some kinds skip the rows that lack an input. Without those, the training table itself would seem to have drifted. */
async function withIncompleteRows(
  engine: Engine,
  model: TrainedModel,
  table: Table,
  selected: SelectedRows,
): Promise<CountedRows> {
  if (selected.skipped === 0) return selected;
  const { dialect } = engine;
  const target = isSupervised(model) ? [fieldSql(dialect, inputField(table, model.target))] : [];
  const from = narrowed(
    fromTable(dialect, table),
    target.map((sql) => `${sql} IS NOT NULL`),
  );
  const count = Number((await engine.query(`SELECT count(*) FROM ${from}`))[0][0]);
  return count > selected.count ? { from, count } : selected;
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
