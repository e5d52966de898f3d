import { blankEntry, type StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Measured, Steering } from '../../../engines/statistics/planner.js';
import type { Operation } from './history.js';

export interface SetOptions extends Pick<Steering, 'restated' | 'atItsPages'> {
  readonly operation?: Operation;
}

/** The figures of one table or partition: in the catalog, or under one label in a user statistics table. */
export interface TableStatistics {
  readonly table: StoredTable;
  /** An entry for the table and for each of its columns and indexes. */
  read(): Promise<StatisticsEntry[]>;
  set(entries: readonly StatisticsEntry[], options?: SetOptions): Promise<void>;
  record(measured: Measured, operation?: Operation): Promise<void>;
  delete(entries: readonly StatisticsEntry[]): Promise<void>;
}

export function blankEntries({ columns, indexes }: StoredTable): StatisticsEntry[] {
  return [
    blankEntry('T', ''),
    ...columns.map(({ key }) => blankEntry('C', key)),
    ...indexes.map(({ key }) => blankEntry('I', key)),
  ];
}

export function tableEntry<Entry extends StatisticsEntry>(entries: readonly Entry[]): Entry | undefined {
  return entries.find(({ kind }) => kind === 'T');
}
