import { shorten } from '../../../base/wording.js';
import { refusal } from '../errors.js';

/** PostgreSQL counts from the start of 2000. Moments here are microseconds since then. */
const EPOCH_MS = Date.UTC(2000, 0, 1);
export const DAY = 86_400_000_000n;
const SECOND = 1_000_000n;

const MOMENT = /^(\d+)-(\d\d)-(\d\d)( \(BC\))?(?:[ T]([\d:.]+))?(?:Z|([+-])([\d:]+))?$/;

const twoDigits = (value: number | bigint): string => String(value).padStart(2, '0');

/** Microseconds in `[-]h[:m[:s[.f]]]`. */
export function clockMicros(text: string): bigint {
  const [clock, fraction = ''] = text.replace('-', '').split('.');
  const [hours, minutes = 0n, seconds = 0n] = clock.split(':').map(BigInt);
  const micros = ((hours * 60n + minutes) * 60n + seconds) * SECOND + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  return text[0] === '-' ? -micros : micros;
}

export function clockText(micros: bigint): string {
  if (micros < 0n) return `-${clockText(-micros)}`;
  const seconds = micros / SECOND;
  const fraction = `.${String(micros % SECOND).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map(twoDigits).join(':') + fraction;
}

/** Reads a finite date or timestamp as the engine writes it. */
export function momentOf(text: string): bigint {
  const [, year, month, day, bc, clock = '0', sign, offset = '0'] = MOMENT.exec(text) ?? [];
  const ms = new Date(0).setUTCFullYear(bc ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  if (Number.isNaN(ms)) throw refusal('datetimeOverflow', `${shorten(text)} is out of range. Cast it to VARCHAR.`);
  return BigInt(ms - EPOCH_MS) * 1000n + clockMicros(clock) + (sign === '-' ? 1n : -1n) * clockMicros(offset);
}

/** Writes a moment as PostgreSQL does: as a date, as a timestamp, or as one in a time zone. */
export function momentText(moment: bigint, form: 'date' | 'timestamp' | TimeZone): string {
  const offset = typeof form === 'string' ? 0n : form.offsetAt(moment);
  const clock = (((moment + offset) % DAY) + DAY) % DAY;
  const date = dateOf(moment + offset - clock);
  const year = date.getUTCFullYear();
  const parts = [String(year > 0 ? year : 1 - year).padStart(4, '0'), date.getUTCMonth() + 1, date.getUTCDate()];
  let text = parts.map((part) => String(part).padStart(2, '0')).join('-');
  if (form !== 'date') text += ` ${clockText(clock)}`;
  if (typeof form !== 'string') text += (offset < 0n ? '' : '+') + clockText(offset).replace(/(:00)+$/, '');
  return year > 0 ? text : `${text} BC`;
}

function dateOf(moment: bigint): Date {
  const date = new Date(Number(moment / 1000n) + EPOCH_MS);
  if (Number.isNaN(date.getTime())) throw refusal('datetimeOverflow', 'The date is out of range.');
  return date;
}

/** The engine's spelling of a year before Christ. It reads PostgreSQL's as a year of our era. */
export const withEngineEra = (text: string): string => text.replace(/^(\d+-\d\d-\d\d)(.*) BC$/, '$1 (BC)$2');

export class TimeZone {
  static readonly UTC = new TimeZone('UTC');
  private readonly format: Intl.DateTimeFormat | undefined;

  /** Throws a RangeError for a name that is unknown. */
  constructor(timeZone: string) {
    if (/^(Etc\/)?(UTC|GMT)$/.test(timeZone)) return;
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  offsetAt(moment: bigint): bigint {
    const offset = this.format?.format(dateOf(moment)).split('GMT')[1];
    return offset ? clockMicros(offset.replace('+', '').replace('\u2212', '-')) : 0n;
  }
}

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

/** Reads `1 year 2 months 3 days 04:05:06`, in the engine's spelling or PostgreSQL's. */
export function intervalOf(text: string): Interval {
  const count = (unit: string): number => Number(new RegExp(`(-?\\d+) ${unit}`).exec(text)?.[1] ?? 0);
  const clock = /-?\d+:[\d:.]+$/.exec(text)?.[0] ?? '0';
  return { months: 12 * count('year') + count('mon'), days: count('day'), micros: clockMicros(clock) };
}

export function intervalText({ months, days, micros }: Interval): string {
  const counts = { year: Math.trunc(months / 12), mon: months % 12, day: days };
  const parts = Object.entries(counts).flatMap(([unit, count]) =>
    count ? `${count} ${unit}${count === 1 ? '' : 's'}` : [],
  );
  return (micros !== 0n || parts.length === 0 ? [...parts, clockText(micros)] : parts).join(' ');
}
