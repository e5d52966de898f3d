import type { DataType } from '../../engines/types.js';
import type { DecimalMark } from '../options.js';
import { amountTraits, bareNumber, hasUnit, isPercentage } from './amounts.js';
import { finite, firstOf, literal, matches, replaced, significantDigits } from './sql.js';

const WHOLE = '(0|[1-9]\\d*)';
const EXPONENT = '([eE][-+]?\\d{1,3})';
/** Marks between thousands that are never a decimal mark: no-break and thin spaces, and Swiss apostrophes. */
const GAPS = "\u00a0\u202f\u2009'’";
const grouped = (marks: string): string => `[1-9]\\d{0,2}([${marks}]\\d{3})+`;
/** India groups by twos above the thousands. */
const COMMA_GROUPS = `(${grouped(',')}|[1-9]\\d?(,\\d\\d)+,\\d{3})`;
const POINT_OR_GROUP = '[1-9]\\d{0,2}\\.\\d{3}';
const OCTET = '(25[0-5]|2[0-4]\\d|1?\\d?\\d)';
const INFINITY = '(?i)[-+]?inf(inity)?';
/** Days since 1900, as spreadsheets count them: 1927 to 2119. */
export const SERIAL_DAY = '[1-7]\\d{4}';
export const COMPACT_DATE = '(19|20)\\d\\d(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])';

const fraction = (mark: string, groups: string): string =>
  `(${WHOLE}?[${mark}]\\d+|${WHOLE}[${mark}])${EXPONENT}?|(${groups}|${grouped(`${GAPS} `)})[${mark}]\\d+`;

/** Spellings without their sign, and their traits (see survey.ts). The first that matches counts. */
const SPELLINGS: readonly [pattern: string, traits: string][] = [
  ['0\\d+([.,]\\d+)?', 'code zeros'],
  [`${WHOLE}|${grouped(GAPS)}`, 'number point comma'],
  [`${WHOLE}${EXPONENT}`, 'number point comma'],
  [POINT_OR_GROUP, 'number point comma ambiguous has-point'],
  ['[1-9]\\d{0,2},\\d{3}', 'number point comma ambiguous has-comma'],
  [fraction('.', COMMA_GROUPS), 'number point has-point'],
  [fraction(',', grouped('.')), 'number comma has-comma'],
  [COMMA_GROUPS, 'number point'],
  [`${OCTET}(\\.${OCTET}){3}`, 'text'],
  [grouped('.'), 'number comma'],
  ['[\\d.,]+[ \u00a0][\\pL°/²³]{1,5}', 'text unit'],
];

/** Whether the number has other digits than the shortest spelling of the double nearest to it. */
const differsFromDouble = (number: string): string =>
  `${significantDigits(number)} IS DISTINCT FROM ${significantDigits(`CAST(TRY_CAST(${number} AS DOUBLE) AS VARCHAR)`)}`;

/** The traits of the spellings that nearly all numbers have, found with little work. */
export function commonNumberTraits(cell: string): [string, string][] {
  const fractional = firstOf([
    [
      firstOf([
        [`strlen(${cell}) <= 16`, 'false'],
        [`CAST(TRY_CAST(${cell} AS DOUBLE) AS VARCHAR) <> ${cell}`, differsFromDouble(cell)],
      ]),
      "'number point has-point plain long'",
    ],
    [matches(cell, `${SERIAL_DAY}\\..*`), "'number point has-point plain serial'"],
    ['true', "'number point has-point plain'"],
  ]);
  const large = firstOf([
    [matches(cell, SERIAL_DAY), "'number point comma plain ungrouped serial'"],
    [matches(cell, COMPACT_DATE), "'number point comma plain ungrouped compact-date'"],
    ['true', "'number point comma plain ungrouped'"],
  ]);
  return [
    [matches(cell, '-?(0|[1-9]\\d{0,2})'), "'number point comma plain small'"],
    [matches(cell, '-?[1-9]\\d{3,14}'), large],
    [matches(cell, '-?(0\\.\\d+|[1-9]\\d{0,14}\\.(\\d\\d?|\\d{4,}))'), fractional],
    [matches(cell, `-?${POINT_OR_GROUP}`), "'number point comma ambiguous has-point plain'"],
  ];
}

/** NULL for a cell that is nothing like a number. */
export function numberTraits(cell: string): string {
  const bare = bareNumber(cell);
  const spelling = firstOf([
    // Db2 pads its decimals with zeros. The sign and the mark tell them from codes.
    [matches(cell, '[-+]0\\d+\\.\\d*'), "'number point has-point'"],
    [matches(cell, '[-+]0\\d+,\\d*'), "'number comma has-comma'"],
    [`${hasUnit(cell)} AND ${matches(bare, `[-+]?${grouped(' ')}`)}`, "'number point comma'"],
    ...SPELLINGS.map(([pattern, traits]) => [matches(bare, `[-+]?(${pattern})`), literal(traits)] as const),
  ]);
  const digits = significantDigits(bare);
  const hasExponent = matches(bare, `.*[\\d.,]${EXPONENT}`);
  const double = `TRY_CAST(replace(${bare}, ',', '.') AS DOUBLE)`;
  const details = [
    ...amountTraits(cell),
    firstOf([[hasExponent, "'exponent'"]]),
    firstOf([[matches(cell, '\\d+[eE]\\d+'), "'code-like'"]]),
    firstOf([[matches(bare, '-?\\d{1,3}'), "'small'"]]),
    firstOf([[matches(cell, `${SERIAL_DAY},\\d+`), "'serial'"]]),
    firstOf([
      [
        `(length(${digits}) > 15 OR ${matches(bare, '.*[eE]-3\\d\\d')}) AND ${differsFromDouble(`replace(${cell}, ',', '.')`)}`,
        "'long'",
      ],
    ]),
  ];
  return firstOf([
    [matches(cell, INFINITY), "'number point comma exponent'"],
    [matches(cell, '\\+\\d{7,}'), "'code phone'"],
    [
      `${matches(bare, `[-+]?([1-9]\\d*|[1-9]\\d{0,2}([.,${GAPS}]\\d{3}){6,})`)} AND TRY_CAST(${replaced(bare, '[^-\\d]', '')} AS BIGINT) IS NULL`,
      "'code long'",
    ],
    [`${hasExponent} AND (isinf(${double}) OR ${double} = 0 AND ${digits} <> '' OR ${hasUnit(cell)})`, "'text'"],
    ['true', `${spelling} || ' ' || concat_ws(' ', ${details.join(', ')})`],
  ]);
}

/** A cell that spells a number, as a CAST reads it. */
export function plainNumber(cell: string, mark: DecimalMark): string {
  const ungrouped = replaced(bareNumber(cell), `[${mark === 'point' ? ',' : '.'}${GAPS} ]`, '');
  // Dividing by 100 would round a second time.
  return `replace(${ungrouped}, ',', '.') || CASE WHEN ${isPercentage(cell)} THEN 'e-2' ELSE '' END`;
}

/** The cell as a number of that type, or NULL if it is none, is out of range, or has more decimals than the type. */
export function toNumber(cell: string, mark: DecimalMark, type: DataType): string {
  const [decimal, groups] = mark === 'point' ? ['.', COMMA_GROUPS] : [',', grouped('.')];
  const cast = (text: string): string => `TRY_CAST(${text} AS ${type.name})`;
  const number = cast(plainNumber(cell, mark));
  const spelled = (decimals: string): string =>
    matches(bareNumber(cell), `[-+]?(\\d*|${groups}|${grouped(`${GAPS} `)})${decimals}`);
  if (type.kind === 'float') {
    const common = `-?\\d{1,30}${mark === 'point' ? '(\\.\\d{1,30})?' : ''}|${INFINITY}`;
    const vanishes = `${number} = 0 AND ${significantDigits(bareNumber(cell))} <> ''`;
    return firstOf([
      [matches(cell, common), cast(cell)],
      [`${spelled(`([${decimal}]\\d*)?${EXPONENT}?`)} AND NOT (${vanishes})`, finite(number)],
    ]);
  }
  const scale = Number(/,(\d+)/.exec(type.name)?.[1] ?? 0);
  const fits = (places: number): string => (places < 0 ? 'false' : spelled(`([${decimal}]\\d{0,${places}}0*)?`));
  return firstOf([
    [matches(cell, '-?\\d{1,30}'), cast(cell)],
    [`CASE WHEN ${isPercentage(cell)} THEN ${fits(scale - 2)} ELSE ${fits(scale)} END`, number],
  ]);
}
