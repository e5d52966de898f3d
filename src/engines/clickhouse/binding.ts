import { EspalierError } from '../../base/errors.js';
import type { Dialect } from '../dialect.js';
import type { BoundValue } from '../types.js';
import { piecesOf } from './lexer.js';

/** Old servers have no query parameters, so each `$n` outside quotes and comments becomes a literal. */
export function bindValues(dialect: Dialect, sql: string, parameters: readonly BoundValue[]): string {
  if (parameters.length === 0) return sql;
  const bound = piecesOf(sql).map((piece) => {
    if (!/^\$\d+$/.test(piece)) return piece;
    const parameter = parameters[Number(piece.slice(1)) - 1];
    if (!parameter)
      throw new EspalierError('MISSING_PARAMETER', `There is no value for ${piece}. Give one for each placeholder.`);
    return literalOf(dialect, parameter);
  });
  return bound.join('');
}

function literalOf(dialect: Dialect, { value, type }: BoundValue): string {
  if (value === null) return type ? `CAST(NULL AS ${dialect.typeName(type)})` : 'NULL';
  if (type?.kind === 'float' && !Number.isNaN(Number(value)) && value !== '') {
    return `CAST(${dialect.double(Number(value))} AS ${dialect.typeName(type)})`;
  }
  if (type) return dialect.fromLabel(dialect.text(String(value)), type, dialect.typeName(type));
  if (typeof value === 'string') return dialect.text(value);
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return dialect.double(value);
  return value < 0 ? `(${value})` : String(value);
}
