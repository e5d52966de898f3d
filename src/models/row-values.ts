import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { showIdentifier } from '../sql/names.js';
import { type LabelledInput, type ModelColumn, matchInput } from './model-columns.js';
import { numberReader } from './readings.js';

/** One row to score, by column name. `null`, `undefined`, NaN and the infinities are missing values. */
export type InputRow = Readonly<Record<string, unknown>>;

const TIME_OF_DAY = /^\d\d:\d\d/;
/** How engines print the numbers, dates and times that count as missing. */
const NOT_FINITE = /^\s*[+-]?(nan|inf(inity)?)\s*$/i;
const CAN_BE_INFINITE = ['float', 'decimal', 'date', 'timestamp'];
/** DuckDB puts the era after the date, and PostgreSQL at the end. */
const BEFORE_CHRIST = / \(BC\)| BC$/;

/** What the engine would see of the column in this row: a label, a number, or nothing. */
export function readInput(row: InputRow, input: ModelColumn): string | number | undefined {
  const key = Object.hasOwn(row, input.name)
    ? input.name
    : matchInput(
        input,
        Object.keys(row).map((name) => ({ name })),
      )?.name;
  if (key === undefined) {
    throw new EspalierError(
      'COLUMN_NOT_FOUND',
      `The row has no ${showIdentifier(input.name)}, which the model needs. Pass null for a missing value.`,
    );
  }
  const value = row[key];
  if (value === null || value === undefined || (typeof value === 'number' && !Number.isFinite(value))) return undefined;
  if (value instanceof Date && Number.isNaN(value.getTime())) return undefined;
  if (
    typeof value === 'string' &&
    NOT_FINITE.test(value) &&
    (!input.nominal || CAN_BE_INFINITE.includes(input.type.kind))
  )
    return undefined;
  if (input.nominal) return labelOf(value, input);
  const number = numberOf(value, input);
  return Number.isFinite(number) ? number : undefined;
}

/** Gives a row's value of an input as `BatchScorer.score` takes it. */
export function inputReader(input: LabelledInput): (row: InputRow) => number {
  const { reading, labels, nominal } = input;
  if (reading) {
    const [read, numbers] = [numberReader(reading, labels), { ...input, nominal: false }];
    return (row) => read(Number(readInput(row, numbers)));
  }
  if (!nominal) return (row) => Number(readInput(row, input));
  const indexes = new Map<unknown, number>(labels.map((label, index) => [label, index]));
  indexes.set(undefined, Number.NaN);
  return (row) => indexes.get(readInput(row, input)) ?? -1;
}

function numberOf(value: unknown, input: ModelColumn): number {
  if (value instanceof Date) return value.getTime() / 1000;
  if (typeof value !== 'string') return input.type.name === 'REAL' ? Math.fround(Number(value)) : Number(value);
  const isTime = ['date', 'time', 'timestamp'].includes(input.type.kind);
  const number = isTime ? secondsOf(value) : value.trim() === '' ? Number.NaN : Number(value);
  if (Number.isNaN(number)) {
    throw new EspalierError(
      'INVALID_DATA',
      `${showIdentifier(input.name)} is '${shorten(value)}', which is not a ${isTime ? 'time' : 'number'}.`,
    );
  }
  return number;
}

/** ISO 8601 gives a sign and six digits to a year outside 0 to 9999, and its year 0 is 1 BC. */
function withIsoYear(text: string): string {
  const isBefore = BEFORE_CHRIST.test(text);
  return text.replace(BEFORE_CHRIST, '').replace(/^\d{4,6}(?=-)/, (digits) => {
    const year = isBefore ? 1 - Number(digits) : Number(digits);
    return year === Number(digits) && digits.length === 4
      ? digits
      : `${year < 0 ? '-' : '+'}${String(Math.abs(year)).padStart(6, '0')}`;
  });
}

/** A time with no zone is in UTC. The fraction is kept apart, since a Date holds only milliseconds. */
function parseTime(text: string): { whole: Date; fraction: string } {
  const fraction = /\.\d+/.exec(text)?.[0] ?? '';
  const iso = (TIME_OF_DAY.test(text) ? `1970-01-01T${text}` : withIsoYear(text))
    .replace(fraction, '')
    .replace(' ', 'T')
    .replace(/(:\d\d[+-]\d\d)$/, '$1:00');
  return { whole: new Date(/T[\d:]+$/.test(iso) ? `${iso}Z` : iso), fraction: fraction.replace(/\.?0*$/, '') };
}

function secondsOf(text: string): number {
  const { whole, fraction } = parseTime(text);
  return (whole.getTime() * 1000 + Math.round(Number(`0${fraction}`) * 1e6)) / 1e6;
}

function labelOf(value: unknown, { type }: ModelColumn): string {
  const text = value instanceof Date ? value.toISOString() : String(value);
  if (type.name === 'REAL') return shortestSingle(Number(text));
  if (type.kind === 'float') return String(Number(text));
  if (type.kind === 'decimal') return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  if (type.kind === 'uuid') return text.toLowerCase();
  if (type.kind === 'date' && value instanceof Date) return text.slice(0, 10);
  if (type.kind !== 'timestamp') return text;
  const { whole, fraction } = parseTime(text);
  if (Number.isNaN(whole.getTime())) return text;
  const year = whole.getUTCFullYear();
  const [day, clock] = whole.toISOString().slice(-20, -5).split('T');
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${day}${year > 0 ? '' : 'T(BC)'}T${clock}${fraction}Z`;
}

function shortestSingle(value: number): string {
  const single = Math.fround(value);
  let digits = 1;
  while (digits < 9 && Math.fround(Number(single.toPrecision(digits))) !== single) digits++;
  return String(Number(single.toPrecision(digits)));
}
