// What people and accountants write around a number: a currency or a percent sign, and other ways to say minus.
import { firstOf, literal, matches, replaced } from './sql.js';

const BLANKS = '[ \u00a0\u202f]';
const SYMBOL = '(?:US|CA?|AU?|NZ|HK|MX|R|S)?\\p{Sc}';
/** These need a blank beside them, or `EUR100` could not be a code. */
const LETTERS = 'USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|kr|zł|Kč';
/** As East Asian keyboards type them. */
export const FULL_WIDTH = '０１２３４５６７８９．，＋－％';

export const LEADING_CURRENCY = `(?:${SYMBOL}|(?:${LETTERS})${BLANKS})${BLANKS}*`;
const TRAILING_UNIT = `${BLANKS}*(?:${SYMBOL}|%|${BLANKS}(?:${LETTERS}))`;
const UNIT = `^([-+−(]?)${LEADING_CURRENCY}|${TRAILING_UNIT}([)-]?)$`;
/** A spreadsheet's accounting format shows zero as a dash. */
export const DASH_FOR_ZERO = `${LEADING_CURRENCY}-|-${BLANKS}*${SYMBOL}`;

export const hasUnit = (cell: string): string => `regexp_matches(${cell}, ${literal(`${UNIT}|％$`)})`;
export const isPercentage = (cell: string): string => `regexp_matches(${cell}, '[%％]')`;
export const unitOf = (cell: string): string => `regexp_extract(${cell}, ${literal(`${SYMBOL}|%|${LETTERS}`)})`;

/** Takes off one unit, and turns the typographic minus and the accountant's (12) and 12- into a leading minus. */
export function bareNumber(cell: string): string {
  const narrow = `translate(${cell}, '${FULL_WIDTH}', '0123456789.,+-%')`;
  const unitless = `regexp_replace(${replaced(narrow, `^(?:${DASH_FOR_ZERO})$`, '0')}, ${literal(UNIT)}, '\\1\\2')`;
  return replaced(unitless, '^(?:\\(([^-+]+)\\)|([^-+]+)-|−(.+))$', '-\\1\\2\\3');
}

/** The traits (see survey.ts) of what stands around the number. */
export function amountTraits(cell: string): string[] {
  return [
    firstOf([
      [hasUnit(cell), `CASE WHEN ${isPercentage(cell)} THEN 'percent' ELSE 'money in:' || ${unitOf(cell)} END`],
    ]),
    firstOf([
      [matches(cell, DASH_FOR_ZERO), "'dash'"],
      [matches(cell, '.*\\(.*|.*\\d.*-'), "'accounting'"],
    ]),
  ];
}
