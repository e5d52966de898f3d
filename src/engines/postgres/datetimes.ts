import type { DatetimeForms } from '../dialect.js';
import { text } from './literals.js';

export const postgresDatetimes: DatetimeForms = {
  sysdate: "date_trunc('second', CAST(statement_timestamp() AS timestamp))",
  now: 'CAST(statement_timestamp() AS timestamp)',
  today: 'CURRENT_DATE',
  midnight: ['CAST(CAST(', ' AS date) AS timestamp)'],
  asDouble: ['CAST(', ' AS float8)'],
  hasToDate: true,
  duration: (unit) => ['(CAST(', ` AS bigint) * INTERVAL '1 ${unit}')`],
  // The engine's own TO_DATE drops the time of day.
  toDate: (format) => ({
    name: 'to_timestamp',
    format: text(format),
    around: ['CAST(', ' AS timestamp)'],
  }),
};
