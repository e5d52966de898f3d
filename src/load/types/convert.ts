import type { DataType } from '../../engines/types.js';
import type { Conventions } from './conventions.js';
import { toNumber } from './numbers.js';
import { firstOf, isAmong } from './sql.js';
import { type CellPattern, MARKERS } from './survey.js';
import type { SurveyedColumn } from './surveyed-column.js';
import { toDate, toInstant, toTime, toTimestamp } from './times.js';

export const isPresent = (cell: string): string => `NOT (${isAmong(`lower(${cell})`, MARKERS)})`;

/** Trimmed text as a value of the type, or NULL if it spells none. */
export function tryConvert(cell: string, type: DataType, { mark, order }: Conventions): string {
  switch (type.kind) {
    case 'boolean':
      return firstOf([
        [isAmong(`lower(${cell})`, ['true', 't', 'yes', 'y', '1']), 'true'],
        [isAmong(`lower(${cell})`, ['false', 'f', 'no', 'n', '0']), 'false'],
      ]);
    case 'date':
      return toDate(cell, order);
    case 'time':
      return toTime(cell);
    case 'timestamp':
      return type.name === 'TIMESTAMPTZ' ? toInstant(cell, order) : toTimestamp(cell, order);
    default:
      return toNumber(cell, mark, type);
  }
}

/** The checks before it should leave no value that fails. If one does, the load fails rather than write a NULL. */
export function convert(cell: string, column: SurveyedColumn, type: DataType, conventions: Conventions): string {
  // Most columns need no more than a CAST, which is far quicker to plan and to run.
  const isPlain = ({ traits }: CellPattern): boolean =>
    traits.has('plain') && (conventions.mark === 'point' || !traits.has('has-point'));
  if (!column.isDeclared && column.values.every(isPlain)) {
    const hasGaps = column.values.length < column.spellings.length;
    return `CAST(${hasGaps ? firstOf([[isPresent(cell), cell]]) : cell} AS ${type.name})`;
  }
  const failure = `error('Cannot read "' || ${cell} || '" as ${type.name}. Give its column a --type.')`;
  return `coalesce(${tryConvert(cell, type, conventions)}, CASE WHEN ${isPresent(cell)} THEN ${failure} END)`;
}
