import { blankEntry, type Entry, type Figure } from '../../engines/statistics/entries.js';
import type { Measured, Subject } from '../../engines/statistics/index.js';

/** The figures of one table or partition: in the catalog, or under one label in a user statistics table. */
export interface TableStatistics {
  readonly table: Subject;
  /** An entry for the table and for each of its columns and indexes. */
  read(): Promise<Entry[]>;
  /** `restated` are the figures that the caller gave. */
  set(entries: readonly Entry[], restated?: readonly Figure[]): Promise<void>;
  record(measured: Measured): Promise<void>;
  delete(entries: readonly Entry[]): Promise<void>;
}

export function blankEntries({ columns, indexes }: Subject): Entry[] {
  return [
    blankEntry('T', ''),
    ...columns.map(({ key }) => blankEntry('C', key)),
    ...indexes.map(({ key }) => blankEntry('I', key)),
  ];
}

export function tableEntry(entries: readonly Entry[]): Entry | undefined {
  return entries.find(({ kind }) => kind === 'T');
}
