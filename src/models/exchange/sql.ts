import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import { columnSql } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import { type ModelColumn, operandSql } from '../model-columns.js';
import type { ReadableModel } from '../stored-model.js';

/** No test or term of an expression takes fewer. */
export const LEAST_BYTES_A_TERM = 10;

/** One expression over the training table's column names, which gives a row's prediction. */
export async function modelAsSql(dialect: Dialect, stored: ReadableModel): Promise<string> {
  const requireRoom = (bytes: number): void =>
    enforceLimit(
      bytes,
      dialect.mostStatementBytes,
      'bytes in the expression',
      'Use a smaller model, or move it with EXPORT_MODEL.',
    );
  const { expression } = await stored.kind.expression();
  const sql = expression(dialect, await stored.kind.fromTables(stored), requireRoom);
  requireRoom(Buffer.byteLength(sql));
  return sql;
}

/** The column as the training table had it. */
export function trainedField(dialect: Dialect, { name, type, nominal }: ModelColumn): Field {
  return { column: { name, type, nativeType: dialect.typeName(type) }, nominal };
}

/** Our own queries call their table `t`, but we do not know what the user's will. */
export function unqualifiedOperand(dialect: Dialect, field: Field): string {
  const { column } = field;
  return operandSql(dialect, field).replaceAll(columnSql(dialect, column), () => dialect.identifier(column.name));
}
