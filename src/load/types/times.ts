import { DATE_ORDERS, type DateOrder } from '../options.js';
import { COMPACT_DATE, SERIAL_DAY } from './numbers.js';
import { firstOf, literal, matches, replaced } from './sql.js';

const YEAR_FIRST = '\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?';
const NAMED_MONTH = '\\d\\d?[-. ]+[a-z]{3,9}[-., ]+(?:\\d\\d){1,2}|[a-z]{3,9}[. ]+\\d\\d?[, ]+\\d{4}';
/** With dots and a short year, only two digits each will do, or version numbers would pass for dates. */
const NUMERIC = '\\d\\d?[-/.]\\d\\d?[-/.]\\d{4}|\\d\\d?/\\d\\d?/\\d\\d|\\d\\d[-.]\\d\\d[-.]\\d\\d';
const CLOCK = '\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d+)?)?(?: ?[ap]m)?';
const ZONE = 'Z|UTC|GMT|[-+](?:0\\d|1[0-4])(?::?[0-5]\\d)?';
const MOMENT = `(?i)(${YEAR_FIRST}|${NAMED_MONTH}|${NUMERIC})(?:(?:T|,? +)(${CLOCK}) ?(${ZONE})?)?`;
const ISO_DATE = '\\d{4}-\\d\\d-\\d\\d';
const ISO_TIMESTAMP = `${ISO_DATE}[T ]([01]\\d|2[0-3]):\\d\\d:\\d\\d(\\.\\d{1,6})?`;
const DB2_CLOCK = '(\\d\\d)\\.(\\d\\d)\\.(\\d\\d)';
const DB2_TIMESTAMP = `(${ISO_DATE})-${DB2_CLOCK}(\\.\\d{1,12})?`;

const NAMED_FORMATS = ['%d %b %y', '%d %B %y', '%d %b %Y', '%d %B %Y', '%b %d %Y', '%B %d %Y'];
const NUMERIC_FORMATS: Record<DateOrder, string[]> = {
  dmy: ['%d %m %y', '%d %m %Y'],
  mdy: ['%m %d %y', '%m %d %Y'],
  ymd: ['%y %m %d'],
};

const part = (cell: string, group: number): string => `regexp_extract(${cell}, ${literal(`^${MOMENT}$`)}, ${group})`;
const parsed = (text: string, formats: readonly string[]): string =>
  `try_strptime(${text}, [${formats.map(literal).join(', ')}])`;

function datePart(cell: string, order: DateOrder): string {
  const words = replaced(part(cell, 1), '[-/., ]+', ' ');
  return `CAST(${firstOf([
    [matches(cell, `(${YEAR_FIRST}).*`), parsed(words, ['%Y %m %d'])],
    [matches(cell, `(${NUMERIC}).*`), parsed(words, NUMERIC_FORMATS[order])],
    ['true', parsed(words, NAMED_FORMATS)],
  ])} AS DATE)`;
}

const db2Timestamp = (cell: string): string =>
  `TRY_CAST(${replaced(cell, DB2_TIMESTAMP, '\\1 \\2:\\3:\\4\\5')} AS TIMESTAMP)`;

/** Conditions and TIMESTAMPs for spellings that MOMENT does not cover. The numbers count only in a declared column. */
function otherMoments(cell: string): [string, string][] {
  // Spreadsheets keep no more than milliseconds.
  const milliseconds = `CAST(TRY_CAST(replace(${cell}, ',', '.') AS DOUBLE) * 86400000 AS BIGINT)`;
  return [
    [matches(cell, DB2_TIMESTAMP), db2Timestamp(cell)],
    [matches(cell, COMPACT_DATE), parsed(cell, ['%Y%m%d'])],
    [matches(cell, `${SERIAL_DAY}([.,]\\d+)?`), `TIMESTAMP '1899-12-30' + to_milliseconds(${milliseconds})`],
  ];
}

/** The cell as a TIME, or NULL. From 24:00 on it is a duration. */
export function toTime(cell: string): string {
  const twelveHours = parsed(`replace(${cell}, ' ', '')`, ['%I:%M%p', '%I:%M:%S%p', '%I:%M:%S.%f%p']);
  return firstOf([
    [matches(cell, DB2_CLOCK), `CAST(${parsed(cell, ['%H.%M.%S'])} AS TIME)`],
    [`NOT ${matches(cell, `(?i)${CLOCK}`)} OR starts_with(${cell}, '24')`, 'NULL'],
    [matches(cell, '(?i).*m'), `CAST(${twelveHours} AS TIME)`],
    ['true', `TRY_CAST(replace(${cell}, ',', '.') AS TIME)`],
  ]);
}

const clockPart = (cell: string): string => toTime(`coalesce(nullif(${part(cell, 2)}, ''), '00:00')`);

/** The cell as a DATE, or NULL. A time of day other than midnight is not dropped. */
export function toDate(cell: string, order: DateOrder): string {
  return firstOf([
    [matches(cell, ISO_DATE), `TRY_CAST(${cell} AS DATE)`],
    ...otherMoments(cell).map(
      ([condition, moment]) =>
        [condition, firstOf([[`CAST(${moment} AS TIME) = TIME '00:00:00'`, `CAST(${moment} AS DATE)`]])] as const,
    ),
    [`${clockPart(cell)} = TIME '00:00:00'`, datePart(cell, order)],
  ]);
}

/** The cell as a TIMESTAMP, or NULL. An offset is not dropped. */
export function toTimestamp(cell: string, order: DateOrder): string {
  return firstOf([
    [matches(cell, ISO_TIMESTAMP), `TRY_CAST(${cell} AS TIMESTAMP)`],
    ...otherMoments(cell),
    [`${part(cell, 3)} = ''`, `${datePart(cell, order)} + ${clockPart(cell)}`],
  ]);
}

/** The cell as a TIMESTAMPTZ, or NULL. Without an offset it is in UTC, whatever the session's time zone. */
export function toInstant(cell: string, order: DateOrder): string {
  const offset = replaced(part(cell, 3), '(?i)^(Z|UTC|GMT|)$', '+00');
  const local = firstOf([...otherMoments(cell), ['true', `${datePart(cell, order)} + ${clockPart(cell)}`]]);
  const spelled = `CAST(${local} AS VARCHAR) || ${offset}`;
  return `TRY_CAST(CASE WHEN ${matches(cell, `${ISO_TIMESTAMP}Z`)} THEN ${cell} ELSE ${spelled} END AS TIMESTAMPTZ)`;
}

/** Conditions and traits (see survey.ts) for cells that spell a date or a time. */
export function timeTraits(cell: string): [string, string][] {
  const anyOrder = `date ${DATE_ORDERS.join(' ')}`;
  const dates = DATE_ORDERS.map((order) => datePart(cell, order));
  const flag = (condition: string, trait: string): string => `CASE WHEN ${condition} THEN '${trait}' END`;
  const tooFine = flag(matches(cell, '.*[:.]\\d\\d[.,]\\d{6}0*[1-9].*'), 'nanoseconds');
  const traits = [
    ...DATE_ORDERS.map((order, index) => flag(`${dates[index]} IS NOT NULL`, order)),
    flag(`least(${dates.join(', ')}) < greatest(${dates.join(', ')})`, 'ambiguous'),
    flag(matches(cell, '\\d\\d?\\..*'), 'dotted'),
    flag(`NOT ${matches(part(cell, 1), '.*\\d{4}.*')}`, 'short-year'),
    flag(`${part(cell, 2)} <> ''`, 'clock'),
    flag(`${part(cell, 3)} <> ''`, 'zone'),
    tooFine,
  ];
  const isValid = `coalesce(${dates.join(', ')}) + ${clockPart(cell)} IS NOT NULL`;
  const iso = (pattern: string, trait: string): [string, string] => [
    matches(cell, pattern),
    flag(`TRY_CAST(${cell} AS TIMESTAMP) IS NOT NULL`, `${trait} plain`),
  ];
  return [
    iso(ISO_DATE, anyOrder),
    iso(ISO_TIMESTAMP, `${anyOrder} clock`),
    iso(`${ISO_TIMESTAMP}Z`, `${anyOrder} clock zone`),
    [
      matches(cell, DB2_TIMESTAMP),
      firstOf([[`${db2Timestamp(cell)} IS NOT NULL`, `concat_ws(' ', '${anyOrder} clock', ${tooFine})`]]),
    ],
    [matches(cell, MOMENT), firstOf([[isValid, `concat_ws(' ', 'date', ${traits.join(', ')})`]])],
    [matches(cell, `(?i)${CLOCK}`), firstOf([[`${toTime(cell)} IS NOT NULL`, `concat_ws(' ', 'time', ${tooFine})`]])],
  ];
}
