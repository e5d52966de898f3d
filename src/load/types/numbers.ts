import type { DataType } from '../../engines/types.js';
import type { DecimalMark } from '../options.js';
import { finite, firstOf, literal, matches, replaced } from './sql.js';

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

const fraction = (mark: string, groups: string): string =>
  `(${WHOLE}?[${mark}]\\d+|${WHOLE}[${mark}])${EXPONENT}?|(${groups}|${grouped(`${GAPS} `)})[${mark}]\\d+`;

/** Spellings without their sign, and their traits (see survey.ts). The first that matches counts. */
const SPELLINGS: readonly [pattern: string, traits: string][] = [
  ['0\\d+([.,]\\d+)?', 'code zeros'],
  [`${WHOLE}|${grouped(GAPS)}`, 'number point comma'],
  [`${WHOLE}${EXPONENT}`, 'number point comma float'],
  [POINT_OR_GROUP, 'number point comma ambiguous has-point'],
  ['[1-9]\\d{0,2},\\d{3}', 'number point comma ambiguous has-comma'],
  [fraction('.', COMMA_GROUPS), 'number point has-point'],
  [fraction(',', grouped('.')), 'number comma has-comma'],
  [COMMA_GROUPS, 'number point'],
  [`${OCTET}(\\.${OCTET}){3}`, 'text'],
  [grouped('.'), 'number comma'],
  ['[$€£¥] ?[\\d.,]+|[\\d.,]+[ \u00a0]?[$€£¥%]|[\\d.,]+[ \u00a0][\\pL°/²³]{1,5}', 'text unit'],
];

/** Turns the typographic minus, and the accountant's (12) and 12-, into a leading minus. */
const withPlainSign = (cell: string): string => replaced(cell, '^(?:\\(([^-+]+)\\)|([^-+]+)-|−(.+))$', '-\\1\\2\\3');

/** The traits of the spellings that nearly all numbers have, found with little work. */
export function commonNumberTraits(cell: string): [string, string][] {
  return [
    [matches(cell, '-?(0|[1-9]\\d{0,14})'), "'number point comma plain'"],
    [matches(cell, '-?(0\\.\\d+|[1-9]\\d{0,14}\\.(\\d\\d?|\\d{4,}))'), "'number point has-point plain'"],
    [matches(cell, `-?${POINT_OR_GROUP}`), "'number point comma ambiguous has-point plain'"],
  ];
}

/** NULL for a cell that is nothing like a number. */
export function numberTraits(cell: string): string {
  const signed = withPlainSign(cell);
  const spelling = firstOf(
    SPELLINGS.map(([pattern, traits]) => [matches(signed, `[-+]?(${pattern})`), literal(traits)]),
  );
  const digits = replaced(signed, '[^-\\d]', '');
  return firstOf([
    [matches(cell, INFINITY), "'number point comma float'"],
    [matches(cell, '\\+\\d{7,}'), "'code phone'"],
    [
      `${matches(signed, `[-+]?([1-9]\\d*|[1-9]\\d{0,2}([.,${GAPS}]\\d{3}){6,})`)} AND TRY_CAST(${digits} AS BIGINT) IS NULL`,
      "'code long'",
    ],
    [`${matches(cell, `.*\\d${EXPONENT}`)} AND isinf(TRY_CAST(replace(${cell}, ',', '.') AS DOUBLE))`, "'text'"],
    [matches(cell, '[-+]?[1-9]\\d{15,}'), "'number point comma long'"],
    [matches(cell, '\\(.*\\)|.*-'), `${spelling} || ' accounting'`],
    ['true', spelling],
  ]);
}

/** The cell as a number of that type, or NULL if it is none, is too large, or has more decimals than the type. */
export function toNumber(cell: string, mark: DecimalMark, type: DataType): string {
  const [decimal, groups, thousands] = mark === 'point' ? ['.', COMMA_GROUPS, ','] : [',', grouped('.'), '.'];
  const isFloat = type.kind === 'float';
  const scale = /,(\d+)/.exec(type.name)?.[1] ?? 0;
  const decimals = isFloat ? `([${decimal}]\\d*)?${EXPONENT}?` : `([${decimal}]\\d{0,${scale}}0*)?`;
  const signed = withPlainSign(cell);
  const cast = (text: string): string => `TRY_CAST(${text} AS ${type.name})`;
  const number = cast(`replace(${replaced(signed, `[${thousands}${GAPS} ]`, '')}, ',', '.')`);
  const common = isFloat && mark === 'point' ? '-?\\d{1,30}(\\.\\d+)?' : '-?\\d{1,30}';
  return firstOf([
    [matches(cell, isFloat ? `${common}|${INFINITY}` : common), cast(cell)],
    [matches(signed, `[-+]?(\\d*|${groups}|${grouped(`${GAPS} `)})${decimals}`), isFloat ? finite(number) : number],
  ]);
}
