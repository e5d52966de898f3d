// Compares a table's inputs and predictions with a model's profile, or with those of another table.
import { EspalierError } from '../../base/errors.js';
import { listOf } from '../../base/wording.js';
import { checkNumbersInText } from '../../columns/checks.js';
import { optionalColumn } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { showIdentifier } from '../../sql/names.js';
import { whileScoring } from '../batch-scoring.js';
import { TestRows, type TestTable, withBatchScorer } from '../judging/test-rows.js';
import type { ModelColumn } from '../model-columns.js';
import { damaged, PROFILE } from '../model-tables.js';
import type { ReadableModel } from '../stored-model.js';
import { ColumnHistogram, type DriftBins, rangesFor } from './histogram.js';
import { watchedField } from './input-reader.js';
import { histogramFrom, readProfile } from './profile-table.js';
import { SAMPLE_ROWS } from './sample.js';
import { type Stability, stabilityOf } from './stability.js';
import { allValues, WatchedModel } from './watched-model.js';

export interface ColumnDrift extends Stability {
  /** Null for the prediction, which comes last. */
  readonly name: string | null;
}

export async function measureDrift(
  context: Context,
  stored: ReadableModel,
  current: TestTable,
  base?: TestTable,
): Promise<ColumnDrift[]> {
  const name = showIdentifier(stored.name);
  const batchScorer = await withBatchScorer(stored);
  if (!base && !stored.has(PROFILE)) {
    const message = `${name} has no profile of its training rows. Give basetable, the table to compare with.`;
    throw new EspalierError('MISSING_PARAMETER', message);
  }
  const model = await stored.kind.fromTables(stored);
  const watched = new WatchedModel(model, batchScorer(model));
  const inputs = inputsToCompare(context, watched, base ? [current, base] : [current]);
  const before = base
    ? await countRows(context, watched, inputs, await binsOf(context, watched, inputs, base), base)
    : await storedHistograms(stored, watched, inputs);
  const bins = before.map((histogram) => histogram.bins);
  const now = await countRows(context, watched, inputs, bins, current);
  if (before.length === inputs.length)
    context.notice(`${name} was pruned or trained in the engine, so comparing its predictions needs basetable.`);
  const drifts = before.map((histogram, at) => ({ name: histogram.name, ...stabilityOf(histogram, now[at]) }));
  const partial = before.filter((histogram) => 'values' in histogram.bins && histogram.bins.isPartial);
  noteColumns(context, `Too many values to tell which are unseen${base ? '' : ' without basetable'}`, partial);
  for (const [verdict, text] of Object.entries(CALLED_OUT)) {
    const found = drifts.filter((drift) => drift.verdict === verdict);
    noteColumns(context, text, found);
  }
  return drifts;
}

const CALLED_OUT = { 'all new': 'Every value is new', 'all missing': 'Every value is missing' };

function noteColumns(context: Context, text: string, columns: readonly { readonly name: string | null }[]): void {
  const names = columns.map(({ name }) => (name === null ? 'the prediction' : showIdentifier(name)));
  if (names.length > 0) context.notice(`${text} in ${listOf(names)}.`);
}

/** As in scoring, a table may lack an input that the model never uses. */
function inputsToCompare(context: Context, watched: WatchedModel, sources: readonly TestTable[]): ModelColumn[] {
  const used = new Set(watched.scorer.inputs.map(({ name }) => name));
  const lacking = watched.inputs.filter(
    ({ name }) => !used.has(name) && sources.some(({ table }) => !optionalColumn(table, name)),
  );
  const names = lacking.map(({ name }) => showIdentifier(name));
  if (names.length > 0) context.notice(`Left out ${listOf(names)}, which the model does not use and a table lacks.`);
  const inputs = watched.inputs.filter((input) => !lacking.includes(input));
  if (inputs.length > 0) return inputs;
  throw new EspalierError('COLUMN_NOT_FOUND', "The table has none of the model's inputs.");
}

async function storedHistograms(
  stored: ReadableModel,
  { outcomes }: WatchedModel,
  inputs: readonly ModelColumn[],
): Promise<ColumnHistogram[]> {
  const profile = await readProfile(stored);
  const histograms = inputs.map(({ name, nominal }) => histogramFrom(stored, name, nominal, profile.get(name) ?? []));
  const rows = profile.get(null);
  if (!rows) return histograms;
  const read = histogramFrom(stored, null, outcomes !== undefined, rows);
  if (!outcomes || !('values' in read.bins)) return [...histograms, read];
  // Predictions come as indexes into the model's own list.
  const places = new Map(read.bins.values.map((value, at) => [value, at]));
  if (outcomes.values.some((value) => !places.has(value))) throw damaged(stored, `_${PROFILE} lacks a prediction`);
  const prediction = new ColumnHistogram(null, outcomes);
  for (const [at, value] of outcomes.values.entries()) prediction.counts[at] = read.counts[places.get(value) as number];
  prediction.missing = read.missing;
  return [...histograms, prediction];
}

/** Every value of the base table, and ranges from a sample of it. */
async function binsOf(
  context: Context,
  watched: WatchedModel,
  inputs: readonly ModelColumn[],
  base: TestTable,
): Promise<DriftBins[]> {
  const { model, scorer } = watched;
  const used = new Set(scorer.inputs.map(({ name }) => name));
  const others = inputs.filter(({ name, nominal }) => !nominal && !used.has(name));
  const read = [...scorer.inputs, ...others.map((input) => ({ ...input, labels: [] }))];
  const sample = await new TestRows(context, model, { inputs: read, score: scorer.score }, base).sample(SAMPLE_ROWS);
  const columns = new Map(read.map(({ name }, at) => [name, sample.inputs[at]]));
  const bins: DriftBins[] = [];
  for (const input of inputs) {
    const field = watchedField(base.table, input);
    const numbers = input.nominal ? undefined : columns.get(input.name);
    bins.push(numbers ? rangesFor(numbers) : await allValues(context.engine, base.rows, field));
  }
  const scored = sample.inputs.slice(0, scorer.inputs.length);
  return [...bins, watched.outcomes ?? rangesFor(watched.predict(scored, sample.count))];
}

/** Counts every row. `bins` are those of the inputs, and then any of the prediction. */
async function countRows(
  context: Context,
  watched: WatchedModel,
  inputs: readonly ModelColumn[],
  bins: readonly DriftBins[],
  { table, rows }: TestTable,
): Promise<ColumnHistogram[]> {
  const { engine } = context;
  const fields = inputs.map((input, at) => {
    const own = bins[at];
    return { name: input.name, ...watchedField(table, input), values: 'values' in own ? own.values : [] };
  });
  await checkNumbersInText(engine, table, fields);
  const histograms = bins.map((own, at) => new ColumnHistogram(inputs.at(at)?.name ?? null, own));
  let done = 0;
  await whileScoring(context, watched.scorer, rows.count, () =>
    watched.scan(engine, fields, rows.from, (columns) => {
      for (const [at, histogram] of histograms.entries()) histogram.add(columns[at]);
      done += columns[0].length;
      context.progress('counting', done / rows.count);
    }),
  );
  return histograms;
}
