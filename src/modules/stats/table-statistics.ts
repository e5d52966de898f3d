import { blankEntry, type Figure, type StatisticsEntry } from '../../engines/statistics/entries.js';
import type { Measured, StoredTable } from '../../engines/statistics/index.js';

/** The figures of one table or partition: in the catalog, or under one label in a user statistics table. */
export interface TableStatistics {
  readonly table: StoredTable;
  /** An entry for the table and for each of its columns and indexes. */
  read(): Promise<StatisticsEntry[]>;
  /** `restated` are the figures that the caller gave. */
  set(entries: readonly StatisticsEntry[], restated?: readonly Figure[]): Promise<void>;
  record(measured: Measured): Promise<void>;
  delete(entries: readonly StatisticsEntry[]): Promise<void>;
}

export function blankEntries({ columns, indexes }: StoredTable): StatisticsEntry[] {
  return [
    blankEntry('T', ''),
    ...columns.map(({ key }) => blankEntry('C', key)),
    ...indexes.map(({ key }) => blankEntry('I', key)),
  ];
}

export function tableEntry(entries: readonly StatisticsEntry[]): StatisticsEntry | undefined {
  return entries.find(({ kind }) => kind === 'T');
}
