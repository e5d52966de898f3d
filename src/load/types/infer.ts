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
};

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
    if (values.every(({ traits }) => traits.has('accounting'))) {
      return asText(`${column.cite(values[0])} may be a label. If it is negative, give ${column.typeOption('double')}`);
    }
    const isWhole = !withTrait(values, 'float') && !withTrait(values, `has-${conventions.mark}`);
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

/** Why a column that someone might expect to be numeric is not. */
function whyNotNumbers(column: SurveyedColumn): string | undefined {
  const isMost = (spellings: CellPattern[]): boolean => 2 * countOf(spellings) > countOf(column.values);
  const [code] = column.of('code');
  const [, reason] = Object.entries(CODE_REASONS).find(([trait]) => code?.traits.has(trait)) ?? [];
  if (reason && isMost([...column.of('code'), ...column.of('number')])) return `${column.cite(code)} ${reason}`;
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
    'short-year': 'with its year between 1969 and 2068',
    nanoseconds: 'to the microsecond',
    ...(type.kind === 'float' && { long: 'as a DOUBLE, which may round it' }),
  };
  for (const [trait, how] of Object.entries(liberties)) {
    const spelling = withTrait(column.values, trait);
    if (spelling) loading.notice(`Read ${column.cite(spelling)} ${how}, and others like it.`);
  }
}
