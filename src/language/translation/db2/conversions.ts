// Db2 cuts digits off where the engines round.
import { BIGINT, type DataType, INTEGER, SMALLINT } from '../../../engines/types.js';
import { BEFORE_VALUE, isIdentifier } from '../positions.js';
import type { Span, SqlRewriter } from '../rewriter.js';
import { type Db2Pass, isWholeNumber, itemsInBrackets, notTaken } from './reading.js';

export const INTEGER_TYPES: Readonly<Record<string, DataType>> = { SMALLINT, INT: INTEGER, INTEGER, BIGINT };
const DECIMAL_TYPES = ['DEC', 'DECIMAL', 'NUMERIC'];
const BIGINT_DIGITS = 19;
const MOST_DIGITS = 31;

export function toInteger({ forms, engine }: Db2Pass, sql: string, type: DataType): string {
  return `CAST(${forms.cutOff(sql, BIGINT_DIGITS, 0)} AS ${engine.dialect.typeName(type)})`;
}

/** `sizes` are the precision and the scale, as far as they are given. */
export function toDecimal({ rewriter, forms, engine }: Db2Pass, sql: string, sizes: readonly Span[]): string {
  const [precision = MOST_DIGITS, scale = 0] = sizes.map(({ from }) => Number(rewriter.word(from)));
  const areNumbers = sizes.length <= 2 && sizes.every((size) => isWholeNumber(rewriter, size));
  if (!areNumbers || precision < 1 || precision > 38 || scale > precision) {
    throw notTaken(
      'DECIMAL with these arguments',
      'Write DECIMAL(value, precision, scale), with a precision from 1 to 38 and a scale that is no larger.',
    );
  }
  const type = engine.dialect.typeName({ kind: 'decimal', name: `DECIMAL(${precision},${scale})` });
  return `CAST(${forms.cutOff(sql, precision - scale, scale)} AS ${type})`;
}

/** Translates the cast whose type starts at a token, if that type has a fixed scale. */
export function translateCast(pass: Db2Pass, type: number): void {
  const { rewriter } = pass;
  const word = rewriter.word(type);
  const sizes = rewriter.word(type + 1) === '(' ? itemsInBrackets(rewriter, type + 1) : [];
  const end = sizes.length > 0 ? rewriter.partner(type + 1) : type;
  const isInteger = Object.hasOwn(INTEGER_TYPES, word) && sizes.length === 0;
  if (!isInteger && !(DECIMAL_TYPES.includes(word) && sizes.length > 0)) return;
  if (['[', 'ARRAY'].includes(rewriter.word(end + 1))) return;

  const open = rewriter.word(type - 1) === 'AS' ? rewriter.opener(type) : undefined;
  if (open !== undefined && (rewriter.word(open - 1) !== 'CAST' || rewriter.partner(open) !== end + 1)) return;
  const from = open === undefined ? startOfOperand(rewriter, type - 2) : open + 1;
  if (from === undefined) throw notTaken(`::${word} after such a value`, `Write CAST(value AS ${word}).`);
  const sql = rewriter.textOf({ from, to: type - 2 });
  rewriter.replace(
    open === undefined ? { from, to: end } : { from: open - 1, to: end + 1 },
    isInteger ? toInteger(pass, sql, INTEGER_TYPES[word]) : toDecimal(pass, sql, sizes),
  );
}

/** Where the name, literal, call, bracket or cast that ends at a token starts. */
function startOfOperand(rewriter: SqlRewriter, end: number): number | undefined {
  for (let at = end; at >= 0; at -= 2) {
    if (rewriter.word(at) === ']') return undefined;
    at = Math.min(at, rewriter.partner(at));
    const head = rewriter.word(at - 1);
    if (rewriter.word(at) === '(' && ['OVER', 'FILTER', 'GROUP'].includes(head)) return undefined;
    if (rewriter.word(at) === '(' && isIdentifier(rewriter, at - 1) && !BEFORE_VALUE.has(head)) at--;
    if (rewriter.word(at - 1) === '@') at--;
    if (!['.', '::'].includes(rewriter.word(at - 1))) return at;
  }
  return undefined;
}
