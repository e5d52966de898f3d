// Dates and times as Db2 reads them from a delimited file.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';

export type TimeKind = 'date' | 'time' | 'timestamp';

const ELEMENT = /YYYY|MMM|MM?|DD?|HH?|SS?|U+|TT|./gis;
const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const DAYS = [
  String.raw`(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
  String.raw`(?<month>\d\d?)/(?<day>\d\d?)/(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})`,
];
const CLOCK = String.raw`(?<hour>\d\d?)[:.](?<minute>\d\d)(?:[:.](?<second>\d\d)(?:\.(?<fraction>\d+))?)?(?: ?(?<half>[AP])M)?`;
const whole = (source: string): RegExp => new RegExp(`^${source}$`, 'i');
const USUAL: Readonly<Record<TimeKind, readonly RegExp[]>> = {
  date: DAYS.map(whole),
  time: [whole(CLOCK)],
  timestamp: DAYS.map((day) => whole(`${day}(?:[-T ]${CLOCK})?`)),
};

/** A format such as `DD.MM.YYYY HH:MM`, where M is the minute if it follows the hour. */
export function timePattern(format: string): RegExp {
  const seen: string[] = [];
  const source = format.replace(ELEMENT, (written) => {
    const element = written.toUpperCase();
    const month = seen.at(-1) === 'hour' ? 'minute' : 'month';
    const part =
      { YYYY: 'year', TT: 'half' }[element] ??
      { M: month, D: 'day', H: 'hour', S: 'second', U: 'fraction' }[element[0]];
    if (!part && !/\w/.test(element)) return `\\${element}`;
    if (!part && element === 'T') return element;
    if (!part || seen.includes(part)) {
      throw new EspalierError(
        'INVALID_PARAMETER',
        `Cannot read the format ${shorten(format)}. Use each of YYYY, MM, MMM, DD, HH, MM, SS, UUUUUU and TT at most once.`,
      );
    }
    seen.push(part);
    if (part === 'half') return '(?<half>[AP])M';
    if (element === 'MMM') return '(?<month>[A-Z]{3})';
    return `(?<${part}>\\d${part === 'fraction' ? '+' : element.length === 1 ? '{1,2}' : `{${element.length}}`})`;
  });
  return whole(source);
}

/** In ISO's form, or nothing if the text is no such time. */
export function readTime(text: string, kind: TimeKind, pattern?: RegExp): string | undefined {
  const parts = (pattern ? [pattern] : USUAL[kind]).find((each) => each.test(text))?.exec(text)?.groups;
  if (!parts) return undefined;
  const { year = '0001', month = '1', day = '1', hour = '0', minute = '0', second = '0', fraction, half } = parts;
  const two = (number: string | number): string => String(number).padStart(2, '0');
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : hour;
  const date = `${year}-${two(MONTHS.indexOf(month.toUpperCase()) + 1 || month)}-${two(day)}`;
  const clock = `${two(hours)}:${two(minute)}:${two(second)}`;
  // Date rolls 30 February over into March.
  const exists = new Date(`${date}T${clock}Z`).toJSON()?.startsWith(`${date}T${clock}`);
  if (!exists || year === '0000') return undefined;
  const time = fraction ? `${clock}.${fraction.slice(0, 6)}` : clock;
  return { date, time, timestamp: `${date}T${time}` }[kind];
}
