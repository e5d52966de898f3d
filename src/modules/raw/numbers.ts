// UTL_RAW converts numbers through their text, as Db2 does.
import { asInteger, type BinarySql } from '../../engines/queries/values.js';

/** Decimal text without an exponent or needless zeros. Every digit is kept. */
export function plainText(decimal: string): string {
  const [mantissa, exponent = '0'] = decimal.trim().toLowerCase().split('e');
  const [whole, fraction = ''] = mantissa.replace(/^[+-]/, '').split('.');
  if (Number(decimal) === 0) return '0';
  const point = whole.length + Number(exponent);
  const digits = ('0'.repeat(Math.max(-point, 0)) + whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(point, 0)).replace(/0+$/, '');
  return `${mantissa[0] === '-' ? '-' : ''}${before}${after && `.${after}`}`;
}

export function plainTextSql(binary: BinarySql, number: string): string {
  const text = binary.decimalText(number);
  return `CASE WHEN ${text} ~ '^-?[0-9]*[.][0-9]*$' THEN rtrim(rtrim(${text}, '0'), '.') ELSE ${text} END`;
}

/** As in 2.5E3, 1.0E0 and 0E0, with the fewest digits that read back exactly. */
export function scientificText(number: number): string {
  if (number === 0) return '0E0';
  const [mantissa, exponent] = number.toExponential().split('e');
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

/** The exponent is read from the engine's own text, since a logarithm may round up to a power of ten. */
export function scientificTextSql(double: string): string {
  const text = `CAST(abs(${double}) AS TEXT)`;
  const mantissa = `split_part(${text}, 'e', 1)`;
  const digits = `ltrim(replace(${mantissa}, '.', ''), '0')`;
  const written = asInteger(`coalesce(nullif(split_part(${text}, 'e', 2), ''), '0')`);
  const exponent = `${written} + length(${digits}) - length(split_part(${mantissa}, '.', 2)) - 1`;
  const fraction = `coalesce(nullif(rtrim(substr(${digits}, 2), '0'), ''), '0')`;
  return `CASE WHEN ${double} = 0 THEN '0E0' ELSE CASE WHEN ${double} < 0 THEN '-' ELSE '' END
    || substr(${digits}, 1, 1) || '.' || ${fraction} || 'E' || CAST(${exponent} AS TEXT) END`;
}
