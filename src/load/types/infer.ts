import { counted } from '../../base/wording.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
  VARCHAR,
} from '../../engines/types.js';
import { invalidFile, type LoadContext, showOption } from '../source.js';
import type { Conventions } from './conventions.js';
import { type CellPattern, countOf, withTrait } from './survey.js';
import type { SurveyedColumn, TypedKind } from './surveyed-column.js';

const PLURALS: Record<TypedKind, string> = { number: 'numbers', date: 'dates', time: 'times', boolean: 'booleans' };
const CODE_REASONS = {
  zeros: 'has a leading zero',
  phone: 'looks like a phone number',
  long: 'is too long for BIGINT',
  'code-like': 'may be a code',
};
const DATE_HEADING =
  /(?<!up|candi|vali|man|consoli|accommo)dates?\b|datum|\b(date(d|time)?|day|dt|dob|born|birth(day)?|timestamp|fecha|created|updated|modified)\b| (at|on)$|日期|日付/i;
const NUMERIC_DATES = { serial: "a spreadsheet's serial number for a date", 'compact-date': 'a date' };

/** The type that holds every value of the column. A few values that spoil it are an error, not a reason for text. */
export function inferType(column: SurveyedColumn, conventions: Conventions, loading: LoadContext): DataType {
  const { kind, values } = column;
  const asText = (reason: string): DataType => {
    loading.notice(`Column ${column.shown} stays text: ${reason}.`);
    return VARCHAR;
  };
  if (!kind) {
    const reason = whyNotNumbers(column);
    return reason ? asText(reason) : VARCHAR;
  }
  const needed = { number: conventions.mark, date: conventions.order, time: undefined, boolean: undefined }[kind];
  const misfits = values.filter((spelling) => spelling.kind !== kind || (needed && !spelling.traits.has(needed)));
  if (misfits.length > 0) {
    const [first] = misfits;
    const others = countOf(misfits) > 1 ? ` and ${counted(countOf(misfits) - 1, 'other value')} do` : ' does';
    const fault = `${column.cite(first)}${others} not fit among its ${PLURALS[kind]}`;
    const skip = column.unit === 'line' ? `, or --skip ${first.place} to leave the line out` : '';
    const advice = `Give ${showOption('null', first.example)} if it means a missing value${skip}`;
    if (!column.isNearlyPure(countOf(values) - countOf(misfits))) return asText(`${fault}. ${advice}`);
    throw invalidFile(`${fault}. ${advice}. To keep it, give ${column.typeOption('text')}.`);
  }
  if (kind === 'number') {
    const doubt = doubtAboutNumbers(column);
    if (doubt) return asText(doubt);
    const isWhole = !['exponent', 'percent', `has-${conventions.mark}`].some((trait) => withTrait(values, trait));
    return isWhole ? BIGINT : DOUBLE;
  }
  if (kind !== 'date') return kind === 'time' ? TIME : BOOLEAN;
  const local = values.find(({ traits }) => !traits.has('zone'));
  if (!local) return TIMESTAMPTZ;
  if (!withTrait(values, 'zone')) return withTrait(values, 'clock') ? TIMESTAMP : DATE;
  throw invalidFile(
    `${column.cite(local)} has no time zone, but others have. Give ${column.typeOption('timestamptz')} to take it as UTC, or ${column.typeOption('text')}.`,
  );
}

/** Why a column in which every value spells a number may still mean something else. */
function doubtAboutNumbers(column: SurveyedColumn): string | undefined {
  const { values, currencies } = column;
  const option = column.typeOption('double');
  if (values.every(({ traits }) => traits.has('accounting') && !traits.has('money') && !traits.has('percent'))) {
    return `${column.cite(values[0])} may be a label. If it is negative, give ${option}`;
  }
  if (currencies.length > 1) return mixedCurrencies(column);
  const percentage = withTrait(values, 'percent');
  const other = values.find(({ traits }) => !traits.has('percent'));
  if (!percentage || !other) return undefined;
  return `${column.cite(percentage)} is a percentage, but ${column.cite(other)} is not. To read 12% as 0.12 and 12 as 12, give ${option}`;
}

export function mixedCurrencies(column: SurveyedColumn): string {
  const [first, second] = column.currencies;
  return `${column.cite(first)} and ${column.cite(second)} are in different currencies`;
}

/** Why a column that someone might expect to be numeric is not. */
function whyNotNumbers(column: SurveyedColumn): string | undefined {
  const isMost = (spellings: CellPattern[]): boolean => 2 * countOf(spellings) > countOf(column.values);
  const { code } = column;
  const [, reason] = Object.entries(CODE_REASONS).find(([trait]) => code?.traits.has(trait)) ?? [];
  if (code && isMost([...column.of('code'), ...column.of('number')])) {
    const advice = code.kind === 'number' ? `. If it is a number, give ${column.typeOption('double')}` : '';
    return `${column.cite(code)} ${reason}${advice}`;
  }
  const [number] = column.of('number');
  if (isMost(column.of('number'))) {
    return `${column.cite(number)} is a string. To read such strings as numbers, give ${column.typeOption('double')}`;
  }
  const withUnits = column.values.filter(({ traits }) => traits.has('unit'));
  return isMost(withUnits) ? `${column.cite(withUnits[0])} has a unit` : undefined;
}

/** Tells of each liberty that reading the column as this type takes. */
export function reportReading(column: SurveyedColumn, type: DataType, loading: LoadContext): void {
  const markers = column.of('marker');
  const count = counted(countOf(markers), 'cell');
  if (type.kind === 'text') {
    if (markers.length === 0) return;
    const advice = `If it means a missing value, give ${showOption('null', markers[0].example)}`;
    loading.notice(`Kept ${count} like ${column.cite(markers[0])} as text. ${advice}.`);
    return;
  }
  if (markers.length > 0) loading.notice(`Read ${count} like ${column.cite(markers[0])} as NULL.`);
  const liberties = {
    accounting: 'as negative',
    money: 'without its currency',
    dash: 'as zero',
    percent: 'as a fraction, so that 100% is 1',
    ...(column.kind === 'date' && { serial: "as a spreadsheet's count of days since 1900" }),
    'short-year': 'with its year between 1969 and 2068',
    nanoseconds: 'to the microsecond',
    ...(type.kind === 'float' && column.isDeclared && { long: `as a ${type.name}, which may round it` }),
  };
  for (const [trait, how] of Object.entries(liberties)) {
    const spelling = withTrait(column.values, trait);
    if (spelling) loading.notice(`Read ${column.cite(spelling)} ${how}, and others like it.`);
  }
  if (column.kind === 'number' && !column.isDeclared) pointOutDates(column, type, loading);
}

function pointOutDates(column: SurveyedColumn, type: DataType, loading: LoadContext): void {
  const words = column.name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replaceAll('_', ' ');
  if (!DATE_HEADING.test(words)) return;
  for (const [trait, what] of Object.entries(NUMERIC_DATES)) {
    const dates = column.values.filter(({ traits }) => traits.has(trait));
    if (2 * countOf(dates) <= countOf(column.values)) continue;
    const option = column.typeOption(type.kind === 'integer' ? 'date' : 'timestamp');
    loading.notice(`${column.cite(dates[0])} was loaded as a number, but may be ${what}. If so, give ${option}.`);
  }
}
