import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import { columnSql } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { DOUBLE } from '../../engines/types.js';
import { type ModelColumn, operandSql } from '../model-columns.js';
import { type PositiveKeys, positiveClassOf } from '../positive-class.js';
import { countStoredRows } from '../stored-columns.js';
import type { ReadableModel } from '../stored-model.js';

/** No test or term of an expression takes fewer. */
export const LEAST_BYTES_A_TERM = 10;

/** One expression over the training table's column names, which gives a row's prediction. */
export async function modelAsSql(
  task: Pick<Context, 'engine' | 'notice'>,
  dialect: Dialect,
  stored: ReadableModel,
  keys: PositiveKeys,
): Promise<string> {
  const { expression, leastBytes, mostBytes } = await stored.kind.expression();
  const requireRoom = (bytes: number): void =>
    enforceLimit(
      bytes,
      mostBytes?.(dialect) ?? dialect.mostStatementBytes,
      'bytes in the expression',
      'Use a smaller model, or move it with EXPORT_MODEL and score it with PREDICT.',
    );
  if (leastBytes && !stored.sharesTables)
    requireRoom(await leastBytes(dialect, stored, (suffix) => countStoredRows(task.engine, stored.tables.get(suffix))));
  const model = await stored.kind.fromTables(stored);
  const sql = expression(
    dialect,
    model,
    requireRoom,
    positiveClassOf(stored.name, model, keys, (text) => task.notice(text)),
  );
  requireRoom(Buffer.byteLength(sql));
  return sql;
}

/** An expression of the target's portable type. `choose` picks among the literals that `literal` gives for the classes. */
export function classExpression(
  dialect: Dialect,
  { type }: ModelColumn,
  choose: (literal: (label: string) => string) => string,
): string {
  if (type.name === DOUBLE.name) return choose((label) => dialect.double(Number(label)));
  const label = choose(dialect.text);
  return type.kind === 'text' ? label : dialect.fromLabel(label, type, dialect.typeName(type));
}

/** The column as the training table had it. */
export function trainedField(dialect: Dialect, { name, type, nominal, reading }: ModelColumn): Field {
  if (reading) return { column: { name, type: DOUBLE, nativeType: dialect.typeName(DOUBLE) }, nominal: false };
  return { column: { name, type, nativeType: dialect.typeName(type) }, nominal };
}

/** Our own queries call their table `t`, but we do not know what the user's will. */
export function unqualifiedOperand(dialect: Dialect, field: Field): string {
  const { column } = field;
  return operandSql(dialect, field).replaceAll(columnSql(dialect, column), () => dialect.identifier(column.name));
}
