import { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { canBeContinuous, checkIds, checkNumbersInText } from '../columns/checks.js';
import { type Field, keySql } from '../columns/expressions.js';
import { isAddedId } from '../columns/held-rows.js';
import { type LabelledRows, labelledRows } from '../columns/labelled-rows.js';
import {
  type ColumnKeys,
  fieldWithRole,
  inputsOf,
  type RoleDefaults,
  type RoledField,
  resolveRoles,
} from '../columns/roles.js';
import { needsId, trainingIds } from '../columns/row-ids.js';
import { findTable, type Table } from '../columns/tables.js';
import { findWeights, type NamedWeights } from '../columns/weights.js';
import type { Context } from '../engines/engine.js';
import { isNumeric, type TableColumn } from '../engines/types.js';
import { type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import { columnOrDefault, fieldLike, hasId, type ModelColumn, modelColumnOf } from './model-columns.js';
import type { TrainingOverrides } from './validation/trial.js';

export interface TrainingKeys extends ColumnKeys {
  readonly intable: QualifiedName;
  readonly weights?: QualifiedName;
}

/** What sets one kind of model with a target apart, as far as its data is concerned. */
export interface Learner extends RoleDefaults {
  readonly classifies: boolean;
  /** Set if the fit never reads the id. */
  readonly drawsNoRows?: boolean;
  /** For messages: the model that predicts a number, and the routines that train each sort. */
  readonly regressor: string;
  readonly routines: { readonly classes: string; readonly numbers: string };
}

/** What a model is to learn from, with every name resolved. */
export interface TrainingData {
  readonly learner: Learner;
  readonly table: Table;
  readonly fields: readonly RoledField[];
  readonly inputs: readonly RoledField[];
  readonly id: TableColumn;
  readonly target: RoledField;
  readonly weights: NamedWeights;
  readonly reads: readonly Table[];
}

export async function resolveTrainingData(
  context: Context & TrainingOverrides,
  learner: Learner,
  keys: TrainingKeys,
): Promise<TrainingData> {
  const { engine } = context;
  const found = await findTable(engine, keys.intable);
  const roles = await resolveRoles(context, found, keys, learner);
  const declared = fieldWithRole(roles.fields, 'target');
  const target = { ...declared, nominal: learner.classifies };
  if (!target.nominal && declared.nominal && !isNumeric(target.column.type)) {
    const name = showIdentifier(target.column.name);
    const otherWay = canBeContinuous(target.column.type)
      ? `add incolumn=${name}:cont if it holds numbers`
      : 'convert it to a number in a view';
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `The target ${name} is ${target.column.type.name}, and ${learner.regressor} needs numbers. Use ${learner.routines.classes} to predict classes, or ${otherWay}.`,
    );
  }

  const { table, id } = await trainingIds(context, found, roles.fields, !learner.drawsNoRows || Boolean(context.trial));
  const weighable = {
    table,
    id: async () => (isAddedId(id) ? Promise.reject(needsId('Weights by ID')) : id),
    classes: target.nominal ? target.column : undefined,
    takesColumnWeights: true,
  };
  const weights = await findWeights(context, keys.weights, weighable);
  if (weights.isBalanced) {
    context.notice(
      "With weights=balanced, the model's probabilities no longer match the shares of the classes in the table.",
    );
  }
  const fields = roles.fields.map((field) =>
    field === declared ? target : { ...field, weight: field.weight * (weights.ofColumns.get(field.column) ?? 1) },
  );
  return {
    learner,
    table,
    fields,
    inputs: inputsOf(fields),
    id,
    target,
    weights,
    reads: [table, ...roles.reads, ...weights.reads],
  };
}

/** Checks the rows themselves, in the engine. */
export async function trainingRows(
  context: Context,
  { learner, table, id, target, inputs, weights }: TrainingData,
): Promise<LabelledRows> {
  const { engine } = context;
  context.progress('checking');
  await checkNumbersInText(engine, table, [target, ...inputs], id);
  const rows = await labelledRows(context, table, target, weights);
  if (target.nominal && rows.count > LIMITS.classes && target.column.type.kind !== 'boolean') {
    const [[classes]] = await engine.query(
      `SELECT count(DISTINCT ${keySql(engine.dialect, target.column)}) FROM ${rows.from}`,
    );
    enforceLimit(
      Number(classes),
      LIMITS.classes,
      `classes in ${showIdentifier(target.column.name)}`,
      `To predict a number, use ${learner.routines.numbers}.`,
    );
  }
  await checkIds(engine, table, id);
  return rows;
}

export interface ValidationRequest {
  readonly valtable: QualifiedName;
  readonly weights?: QualifiedName;
  readonly id?: Name;
  readonly target?: Name;
}

export interface Validation {
  readonly table: Table;
  readonly target: Field;
  readonly rows: LabelledRows;
  readonly reads: readonly Table[];
}

/** Checks all that can be checked before there is a model. */
export async function prepareValidation(
  context: Context,
  request: ValidationRequest,
  model: { readonly idName: string; readonly target: ModelColumn },
): Promise<Validation> {
  const { engine } = context;
  const table = await findTable(engine, request.valtable);
  const target = fieldLike(model.target, columnOrDefault(table, 'target', request.target, model.target.name));
  await checkNumbersInText(engine, table, [target]);
  const id = async (): Promise<TableColumn> => {
    if (!request.id && !hasId(model)) throw needsId('Weights by ID');
    const column = columnOrDefault(table, 'id', request.id, model.idName);
    await checkIds(engine, table, column);
    return column;
  };
  if (request.id) await id();
  const classes = target.nominal ? target.column : undefined;
  const weights = await findWeights(context, request.weights, { table, id, classes, takesColumnWeights: false });
  return {
    table,
    target,
    rows: await labelledRows(context, table, target, weights),
    reads: [table, ...weights.reads],
  };
}

/** The validation table of a training call, if it has one. Balanced training is judged on balanced rows. */
export async function validationFor(
  context: Context,
  data: TrainingData,
  {
    valtable,
    valweights,
    weights,
  }: TrainingKeys & { readonly valtable?: QualifiedName; readonly valweights?: QualifiedName },
): Promise<Validation | undefined> {
  const request = valtable && { valtable, weights: valweights ?? (data.weights.isBalanced ? weights : undefined) };
  return request && prepareValidation(context, request, { idName: data.id.name, target: modelColumnOf(data.target) });
}
