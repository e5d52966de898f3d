import { enforceLimit } from '../../base/limits.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import type { Field } from '../../columns/expressions.js';
import { type Output, planOutput, writeQuery } from '../../columns/outputs.js';
import { columnSql, findTable, fromTable, type Table } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import type { Work } from '../../engines/work.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { columnOrDefault, inputField, operandSql } from '../model-columns.js';
import { findModelOf } from '../stored-model.js';
import { loadKmeans } from './load.js';
import type { KmeansModel } from './model.js';
import { scoringSql } from './scoring-sql.js';
import { aggregate } from './training-rows.js';

/** Each costs a pass over the table. */
const MOST_PATTERNS = 256;

export interface ScoringRequest {
  readonly model: QualifiedName;
  readonly intable: QualifiedName;
  readonly outtable: QualifiedName;
  readonly id?: Name;
  readonly replace: boolean;
}

/** Scores a table in the engine, and gives the number of rows. */
export async function scoreKmeans(work: Work, request: ScoringRequest): Promise<number> {
  const { engine } = work;
  const stored = await findModelOf(engine, request.model, 'Kmeans');
  const table = await findTable(engine, request.intable);
  const reads = [table, ...stored.tables.values()];
  const output = await planOutput(engine, request.outtable, { replace: request.replace, reads });
  const model = await loadKmeans(engine, stored);
  const id = columnOrDefault(table, 'id', request.id, model.idName);
  const fields = model.inputs.map((input) => inputField(table, input));
  await checkIds(engine, table, id);
  await checkNumbersInText(engine, table, fields, id);
  return writeMemberships(work, output, model, { table, id, fields });
}

/** Writes each row's cluster and distance, and gives the number of rows. */
export async function writeMemberships(
  work: Work,
  output: Output,
  model: KmeansModel,
  { table, id, fields }: { table: Table; id: TableColumn; fields: readonly Field[] },
): Promise<number> {
  const { engine } = work;
  work.progress('scoring');
  const from = fromTable(engine.dialect, table);
  const gaps = model.metric.correlations
    ? { patterns: await presencePatterns(engine, from, fields) }
    : { gapped: await gappedInputs(engine, from, fields) };
  return writeQuery(
    engine,
    output,
    scoringSql(engine, model, { from, id: columnSql(engine.dialect, id), fields, ...gaps }),
  );
}

async function gappedInputs(engine: Engine, from: string, fields: readonly Field[]): Promise<number[]> {
  const counts = fields.map((field) => `count(${operandSql(engine.dialect, field)})`);
  const [all, ...present] = await aggregate(engine, from, ['count(*)', ...counts]);
  return present.flatMap((count, input) => (count < all ? input : []));
}

/** The sets of inputs that rows have. An empty table has none to give. */
async function presencePatterns(
  engine: Engine,
  from: string,
  fields: readonly Field[],
): Promise<number[][] | undefined> {
  const flags = fields.map(
    (field, input) => `CASE WHEN ${operandSql(engine.dialect, field)} IS NULL THEN 0 ELSE 1 END AS km_has${input}`,
  );
  const rows = await engine.query(`SELECT DISTINCT ${flags.join(', ')} FROM ${from} LIMIT ${MOST_PATTERNS + 1}`);
  const things = 'patterns of missing inputs, and distance=mahalanobis needs a matrix for each';
  enforceLimit(rows.length, MOST_PATTERNS, things, 'Fill the gaps with IMPUTE_DATA, or score the table in parts.');
  return rows.length > 0 ? rows.map((row) => row.flatMap((flag, input) => (Number(flag) ? input : []))) : undefined;
}
