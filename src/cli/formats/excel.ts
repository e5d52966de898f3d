import type { Column, Value } from '../../index.js';
import { csvField, csvFormat } from './csv.js';
import { type OutputFormat, plainText } from './format.js';

/** A spreadsheet keeps this many digits of a number. */
const MOST_DIGITS = 15;
/** Excel's limit for a string within a formula. */
const LONGEST_LITERAL = 255;

/** Text that no spreadsheet takes for a formula, a number, a date, a truth value or an error. */
const PLAIN_WORDS = /^(?!(true|false)\s*$)\p{L}\P{N}*$/iu;
/** Longer text is never a date, so it is safe unless it starts like a formula or a number. */
const SAFE_START = /^[\p{L}[{]/u;

/** CSV for a spreadsheet to open. Without the byte-order mark, Excel would not read it as UTF-8. */
export const excel: OutputFormat = { ...csvFormat(cell), preamble: '\ufeff' };

function cell(value: Value, column?: Column): string {
  if (value === null) return '';
  const text = plainText(value);
  return csvField(column && isReadRightly(text, column) ? text : asText(text));
}

/** Whether a spreadsheet makes the value itself of its text. */
function isReadRightly(text: string, { type: { kind } }: Column): boolean {
  if (kind === 'boolean') return true;
  if (kind === 'date' || kind === 'time' || kind === 'timestamp') return /^\d/.test(text);
  if (kind !== 'integer' && kind !== 'decimal' && kind !== 'float') return false;
  return /^-?[\d.]+(e[+-]?\d+)?$/.test(text) && (kind === 'float' || significantDigits(text) <= MOST_DIGITS);
}

const significantDigits = (text: string): number => text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '').length;

/** A formula that is one string shows as that string. Where it cannot be one, an apostrophe marks the cell as text. */
function asText(text: string): string {
  // Loading trims the blanks around a bare cell.
  const isPadded = text !== text.trim();
  if (text === '' || (PLAIN_WORDS.test(text) && !isPadded)) return text;
  if (text.length <= LONGEST_LITERAL && !/[\r\n]/.test(text)) return `="${text.replaceAll('"', '""')}"`;
  return SAFE_START.test(text) && !isPadded ? text : `'${text}`;
}
