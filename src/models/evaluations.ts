// The log of a schema's evaluations. It is no table of a model, so that judging one never locks or changes it.
import { createHash } from 'node:crypto';
import { AS_THEY_ARE } from '../columns/name-case.js';
import { foldedColumns, writeRows } from '../columns/outputs.js';
import type { Engine } from '../engines/engine.js';
import { BIGINT, columnsOf, DOUBLE, type Relation, TIMESTAMP, VARCHAR, type Value } from '../engines/types.js';
import type { StoredModel } from './stored-model.js';

const LOG_NAME = 'espalier_evaluations';

export const EVALUATION_LAYOUT = {
  EVALUATED: TIMESTAMP,
  EVALTABLE: VARCHAR,
  EVALROWS: BIGINT,
  EVALMETRIC: VARCHAR,
  EVALVALUE: DOUBLE,
};

/** SEQUENCE orders the entries of one second. */
const COLUMNS = columnsOf({ MODELNAME: VARCHAR, MODELKEY: VARCHAR, SEQUENCE: BIGINT, ...EVALUATION_LAYOUT });

export interface Evaluation {
  readonly table: string;
  readonly rows: number;
  readonly metric: string;
  readonly value: number | null;
}

/** What ALTER_MODEL can change without making it another model. */
const LABELS = ['description', 'category', 'tables'];

/** Follows a model through a new name, and changes when it is trained again or pruned. */
function keyOf({ params }: StoredModel): string {
  const entries = [...params].filter(([name]) => !LABELS.includes(name)).map((entry) => JSON.stringify(entry));
  return createHash('sha256').update(entries.sort().join()).digest('hex').slice(0, 16);
}

/** The log, unless a user's own table or view has its name. */
export async function evaluationLog(engine: Engine, relations: readonly Relation[]): Promise<Relation | undefined> {
  const log = relations.find(({ name, isView }) => name === LOG_NAME && !isView);
  const columns = log ? await engine.catalog.columns(log) : [];
  return columns.map(({ name }) => name.toUpperCase()).join() === COLUMNS.map(({ name }) => name).join()
    ? log
    : undefined;
}

export async function logEvaluation(engine: Engine, model: StoredModel, evaluation: Evaluation): Promise<void> {
  const { table, rows, metric, value } = evaluation;
  const now = new Date();
  const time = now.toISOString().slice(0, 19).replace('T', ' ');
  const row = [model.name, keyOf(model), now.getTime(), time, table, rows, metric, value];
  const log = await evaluationLog(engine, await engine.catalog.relations(model));
  if (log) return engine.insert(log, foldedColumns(engine.dialect, COLUMNS), [row]);
  // A log that a mere reader created would be closed to the model's owner.
  if (model.params.get('owner') !== (await engine.catalog.currentUser())) return;
  const place = { catalog: model.catalog, schema: model.schema, name: LOG_NAME };
  await writeRows(engine, { table: place }, { columns: COLUMNS, rows: [row], spellings: AS_THEY_ARE });
}

/** By the names of `EVALUATION_LAYOUT`. It is empty if the model has not been evaluated. */
export async function lastEvaluation(
  engine: Engine,
  log: Relation,
  model: StoredModel,
): Promise<Record<string, Value>> {
  const { dialect } = engine;
  const names = Object.keys(EVALUATION_LAYOUT);
  const column = (name: string): string => dialect.identifier(dialect.fold(name));
  const [row = []] = await engine.query(
    `SELECT ${names.map(column).join(', ')} FROM ${dialect.table(log)}
     WHERE ${column('MODELKEY')} = ${dialect.text(keyOf(model))} ORDER BY ${column('SEQUENCE')} DESC LIMIT 1`,
  );
  return Object.fromEntries(row.map((cell, at) => [names[at], cell]));
}
