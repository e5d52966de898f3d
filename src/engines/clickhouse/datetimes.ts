import type { DatetimeForms } from '../dialect.js';

export const clickHouseDatetimes: DatetimeForms = {
  sysdate: 'now()',
  now: 'now()',
  today: 'today()',
  midnight: ['toStartOfDay(', ')'],
  asDouble: ['toFloat64(', ')'],
  hasToDate: false,
  duration: (unit) => [`toInterval${unit[0]}${unit.slice(1).toLowerCase()}(toInt64(round(assumeNotNull(`, '))))'],
  // Older servers have no function that takes a format.
  toDate: () => undefined,
};
