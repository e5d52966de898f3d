// What all models with a target have in common.
import type { Engine } from '../engines/engine.js';
import { refusalOf } from '../engines/failures.js';
import { maySpell } from '../engines/registry.js';
import { type Cell, columnsOf, type DataType, DOUBLE, VARCHAR } from '../engines/types.js';
import type { TrainedModel } from './kind.js';
import { type ModelColumn, modelColumnFrom } from './model-columns.js';
import { damaged, type ModelSource, type Params } from './model-tables.js';

export interface SupervisedModel extends TrainedModel {
  /** Every column of the training table. */
  readonly columns: readonly ModelColumn[];
  readonly target: ModelColumn;
  /** The target's type as the training engine spelled it. */
  readonly targetType: string;
  /** In the order of their values. Absent when the model predicts a number. */
  readonly classes?: readonly string[];
}

export const isSupervised = (model: TrainedModel): model is SupervisedModel => 'target' in model;

export function targetParams({ idName, target, targetType }: SupervisedModel): Params {
  return new Map(Object.entries({ id: idName, target: target.name, targettype: targetType }));
}

/** Reads `_COLUMNS` and what `targetParams` stored. */
export async function readColumnsAndTarget(source: ModelSource): Promise<SupervisedModel> {
  const columns = (await source.read('COLUMNS')).map((row) => modelColumnFrom(source, row));
  const target = columns.find(({ usage }) => usage === 'predicted');
  const idName = source.params.get('id');
  if (!target || idName === undefined) throw damaged(source, 'it names no target or no id');
  const targetType = source.params.get('targettype') ?? target.type.name;
  return { columns, target, idName, targetType };
}

export function checkTargetType(source: ModelSource, { target, targetType }: SupervisedModel): void {
  if (!maySpell(targetType, target.type)) {
    throw damaged(source, `its target is ${target.type.name}, and the targettype in _PARAMS is another kind of type`);
  }
}

/** How a prediction, which is a number or the index of a class, gets into an output's CLASS column. */
export interface PredictionColumn {
  /** Of the cells. */
  readonly type: DataType;
  cellOf(prediction: number): Cell;
  /** Turns a cell into the output's value. */
  convert(sql: string): string;
}

/** A class gets the target's own type where this engine has it, and else the portable one. */
export async function predictionColumn(
  engine: Engine,
  modelName: string,
  { classes, target, targetType }: SupervisedModel,
): Promise<PredictionColumn> {
  const { dialect } = engine;
  if (!classes) return { type: DOUBLE, cellOf: Number, convert: String };
  // Not every engine reads a double from text exactly.
  if (target.type.name === DOUBLE.name) return { type: DOUBLE, cellOf: (k) => Number(classes[k]), convert: String };
  const ownType = await engine.catalog.resolveType(targetType);
  const convert = (sql: string): string =>
    dialect.fromLabel(sql, target.type, ownType ?? dialect.typeName(target.type));
  if (ownType) {
    // Only the engine knows the range of a type, or the members of an enum.
    const labels = dialect.inlineTable(
      columnsOf({ label: VARCHAR }),
      classes.map((label) => [label]),
    );
    const refusal = await refusalOf(engine.query(`SELECT ${convert('label')} FROM ${labels} AS labels`));
    if (refusal?.code === 'ENGINE_ERROR')
      throw damaged({ name: modelName }, 'the targettype in _PARAMS cannot hold its classes');
    if (refusal) throw refusal;
  }
  return { type: VARCHAR, cellOf: (k) => classes[k], convert };
}
