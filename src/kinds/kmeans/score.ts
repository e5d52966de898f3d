import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import type { Field } from '../../columns/expressions.js';
import { planOutput } from '../../columns/outputs.js';
import { columnSql, findTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { columnOrDefault, inputField, operandSql } from '../../models/model-columns.js';
import { type ScoredOutput, type ScoringRequest, scoredFrom, writeScores } from '../../models/scored-output.js';
import { findModelOf } from '../../models/stored-model.js';
import { loadKmeans } from './load.js';
import type { KmeansModel } from './model.js';
import { allPatterns, patternsIn } from './patterns.js';
import { type ScoredRows, scoringSql } from './scoring-sql.js';
import { aggregate } from './training-rows.js';

/** Scores a table in the engine, and gives the number of rows. */
export async function scoreKmeans(context: Context, request: ScoringRequest): Promise<number> {
  const { engine } = context;
  const stored = await findModelOf(engine, request.model, 'Kmeans');
  const table = await findTable(engine, request.intable);
  const reads = [table, ...stored.tables.values()];
  const output = await planOutput(engine, request.outtable, { replace: request.replace, reads });
  const model = await loadKmeans(engine, stored);
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  const fields = model.inputs.map((input) => inputField(table, input));
  const rowCount = await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, fields, id);
  await writeMemberships(context, { ...output, view: request.view }, model, { table, id, fields });
  return rowCount;
}

/** Writes each row's cluster and distance. */
export async function writeMemberships(
  context: Context,
  output: ScoredOutput,
  model: KmeansModel,
  { table, id, fields }: { table: Table; id: TableColumn; fields: readonly Field[] },
): Promise<void> {
  const { engine } = context;
  context.progress('scoring');
  const from = scoredFrom(engine.dialect, table, output);
  const gaps = output.view ? anyGaps(model) : await gapsIn(engine, model, from, fields);
  await writeScores(
    engine,
    output,
    scoringSql(engine, model, { from, id: columnSql(engine.dialect, id), fields, ...gaps }),
  );
}

type Gaps = Pick<ScoredRows, 'patterns' | 'gapped'>;

/** A view must be ready for whatever its future rows lack. */
function anyGaps({ metric, inputs }: KmeansModel): Gaps {
  return metric.correlations ? { patterns: allPatterns(inputs.length) } : {};
}

async function gapsIn(engine: Engine, { metric }: KmeansModel, from: string, fields: readonly Field[]): Promise<Gaps> {
  if (metric.correlations) return { patterns: await patternsIn(engine, from, fields) };
  const counts = fields.map((field) => `count(${operandSql(engine.dialect, field)})`);
  const [all, ...present] = await aggregate(engine, from, ['count(*)', ...counts]);
  return { gapped: present.flatMap((count, input) => (count < all ? input : [])) };
}
