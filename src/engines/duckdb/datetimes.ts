import type { DatetimeForms } from '../dialect.js';
import { text } from './literals.js';

/** Longer elements come before those that they start with. */
const SPECIFIERS: Readonly<Record<string, string>> = {
  YYYY: '%Y',
  RRRR: '%Y',
  YY: '%y',
  RR: '%y',
  MONTH: '%B',
  MON: '%b',
  MM: '%m',
  DDD: '%j',
  DD: '%d',
  DAY: '%A',
  DY: '%a',
  HH24: '%H',
  HH12: '%I',
  HH: '%I',
  MI: '%M',
  SS: '%S',
  AM: '%p',
  PM: '%p',
  '%': '%%',
};
const ELEMENT = new RegExp(`"([^"%]*)"|${Object.keys(SPECIFIERS).join('|')}`, 'gi');

export const duckDbDatetimes: DatetimeForms = {
  sysdate: "date_trunc('second', CAST(now() AS TIMESTAMP))",
  now: 'CAST(now() AS TIMESTAMP)',
  today: 'CURRENT_DATE',
  midnight: ['CAST(CAST(', ' AS DATE) AS TIMESTAMP)'],
  asDouble: ['CAST(', ' AS DOUBLE)'],
  hasToDate: false,
  duration: (unit) => ['INTERVAL (CAST(', ` AS BIGINT)) ${unit}`],
  toDate(format) {
    const pattern = format.replace(ELEMENT, (element, quoted?: string) => quoted ?? SPECIFIERS[element.toUpperCase()]);
    return { name: 'strptime', format: text(pattern), around: ['', ''] };
  },
};
