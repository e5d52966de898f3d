import { EspalierError } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { keySql } from '../../columns/expressions.js';
import { type LabelledRows, labelledRows } from '../../columns/labelled-rows.js';
import { type ColumnKeys, fieldWithRole, inputsOf, type RoledField, resolveRoles } from '../../columns/roles.js';
import { findTable, type Table } from '../../columns/tables.js';
import { NO_WEIGHTS, readWeights, type Weights } from '../../columns/weights.js';
import type { Context } from '../../engines/engine.js';
import { isNumeric, type TableColumn } from '../../engines/types.js';
import { type QualifiedName, showIdentifier } from '../../sql/names.js';
import type { TreeAlgorithm } from './model.js';

export interface TrainingKeys extends ColumnKeys {
  readonly intable: QualifiedName;
  readonly weights?: QualifiedName;
}

/** What a tree is to learn from, with every name resolved. */
export interface TrainingData {
  readonly table: Table;
  readonly fields: readonly RoledField[];
  readonly inputs: readonly RoledField[];
  readonly id: TableColumn;
  readonly target: RoledField;
  readonly weights: Weights;
  readonly reads: readonly Table[];
}

export async function resolveTrainingData(
  context: Context,
  algorithm: TreeAlgorithm,
  keys: TrainingKeys,
): Promise<TrainingData> {
  const { engine } = context;
  const table = await findTable(engine, keys.intable);
  const roles = await resolveRoles(context, table, keys);
  const id = fieldWithRole(roles.fields, 'id').column;
  const declared = fieldWithRole(roles.fields, 'target');
  const target = { ...declared, nominal: algorithm === 'Decision Tree' };
  if (!target.nominal && declared.nominal && !isNumeric(target.column.type)) {
    const name = showIdentifier(target.column.name);
    throw new EspalierError(
      'UNSUPPORTED_TYPE',
      `The target ${name} is ${target.column.type.name}, and a regression tree needs numbers. Use DECTREE to predict classes, or add incolumn=${name}:cont if it holds numbers.`,
    );
  }

  const source = keys.weights && (await findTable(engine, keys.weights));
  const weighable = {
    table,
    id: async () => id,
    classes: target.nominal ? target.column : undefined,
    takesColumnWeights: true,
  };
  const weights = source ? await readWeights(context, source, weighable) : NO_WEIGHTS;
  const fields = roles.fields.map((field) =>
    field === declared ? target : { ...field, weight: field.weight * (weights.ofColumns.get(field.column) ?? 1) },
  );
  return {
    table,
    fields,
    inputs: inputsOf(fields),
    id,
    target,
    weights,
    reads: [table, ...roles.reads, ...(source ? [source] : [])],
  };
}

/** Checks the rows themselves, in the engine. */
export async function trainingRows(
  context: Context,
  { table, id, target, inputs, weights }: TrainingData,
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
      'To predict a number, use REGTREE.',
    );
  }
  await checkIds(engine, table, id);
  return rows;
}
