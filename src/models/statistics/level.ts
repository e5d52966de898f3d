import { EspalierError } from '../../base/errors.js';
import { withoutQuotes } from '../../sql/parameter-string.js';

const DEFAULT_VALUES = 100;
const MOST_VALUES = 1_000_000;

export const STATISTICS_LEVELS = 'none, columns, values, values:n or all';

export interface StatisticsLevel {
  readonly columns: boolean;
  /** How many values or intervals to keep for each column. Absent when none are kept. */
  readonly values?: number;
}

export function parseStatisticsLevel(written: string): StatisticsLevel {
  const [word, count, ...more] = withoutQuotes(written)
    .toLowerCase()
    .split(':')
    .map((part) => part.trim());
  if (count === undefined && (word === 'none' || word === 'columns')) return { columns: word === 'columns' };
  const values = count === undefined ? DEFAULT_VALUES : /^\d+$/.test(count) ? Number(count) : 0;
  if ((word === 'values' || word === 'all') && more.length === 0 && values >= 1 && values <= MOST_VALUES) {
    return { columns: true, values };
  }
  throw new EspalierError('INVALID_PARAMETER', `Expected ${STATISTICS_LEVELS}, with n from 1 to 1,000,000.`);
}

/** The suffixes of the tables that a level fills. */
export function statisticsSuffixes({ columns, values }: StatisticsLevel): string[] {
  return [...(columns ? ['COLUMN_STATISTICS'] : []), ...(values ? ['DISCRETE_STATISTICS', 'NUMERIC_STATISTICS'] : [])];
}
