import { prune } from '../../algorithms/tree/prune.js';
import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import type { Field } from '../../columns/expressions.js';
import { type LabelledRows, labelledRows } from '../../columns/labelled-rows.js';
import { findTable, type Table } from '../../columns/tables.js';
import { NO_WEIGHTS, readWeights } from '../../columns/weights.js';
import type { Context } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { columnOrDefault, fieldLike } from '../../models/model-columns.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { nodeLosses } from './losses.js';
import type { TreeModel } from './model.js';

/** `mse` and `r2` order subtrees alike. */
export type QualityMeasure = 'Acc' | 'wAcc' | 'mse' | 'r2';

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

/** Checks all that can be checked before there is a tree. */
export async function prepareValidation(
  context: Context,
  request: ValidationRequest,
  model: Pick<TreeModel, 'idName' | 'target'>,
): Promise<Validation> {
  const { engine } = context;
  const table = await findTable(engine, request.valtable);
  const target = fieldLike(model.target, columnOrDefault(table, 'target', request.target, model.target.name));
  await checkNumbersInText(engine, table, [target]);
  const id = async (): Promise<TableColumn> => {
    const column = columnOrDefault(table, 'id', request.id, model.idName);
    await checkIds(engine, table, column);
    return column;
  };
  if (request.id) await id();
  const source = request.weights && (await findTable(engine, request.weights));
  const classes = target.nominal ? target.column : undefined;
  const weights = source
    ? await readWeights(context, source, { table, id, classes, takesColumnWeights: false })
    : NO_WEIGHTS;
  return {
    table,
    target,
    rows: await labelledRows(context, table, target, weights),
    reads: source ? [table, source] : [table],
  };
}

/** Prunes the tree in place. The engine routes the rows, and only totals for each leaf come back. */
export async function pruneTree(
  context: Context,
  model: TreeModel,
  validation: Validation,
  measure: QualityMeasure,
): Promise<void> {
  context.progress('pruning');
  prune(model.root, await nodeLosses(context, model, validation, measure === 'wAcc'));
}
