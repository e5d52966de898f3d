// What was counted in a table, and the figures that follow from it.
import { densityOf, type StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { Frequencies } from '../../../engines/statistics/frequencies.js';
import type { StoredColumn, StoredIndex, StoredTable } from '../../../engines/statistics/index.js';

/** For engines without pages, whose page counts are derived from rows and widths. */
const PAGE_BYTES = 8192;
const ROW_POINTER_BYTES = 8;

export interface Selection {
  readonly table: boolean;
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly StoredIndex[];
}

export interface ColumnCounts {
  /** The rows that are not NULL. */
  readonly present: number;
  readonly bytes: number;
  readonly range?: readonly [string, string];
  readonly distinct?: number;
  readonly frequencies?: Frequencies;
}

export interface IndexCounts {
  readonly entries: number;
  /** Absent where it follows from that of its one column. */
  readonly distinct?: number;
}

/** Columns and indexes are by their keys. */
export interface TableCounts {
  readonly rows: number;
  readonly mark: string;
  /** The percentage of the rows in which distinct values were counted. */
  readonly percent: number;
  readonly columns: ReadonlyMap<string, ColumnCounts>;
  readonly indexes: ReadonlyMap<string, IndexCounts>;
}

/** The column of an index that has one key, and all rows. */
export function soleColumnOf(
  table: StoredTable,
  { columns, expressions, where }: StoredIndex,
): StoredColumn | undefined {
  const isSimple = columns.length === 1 && expressions?.length === 0 && !where;
  return isSimple ? table.columns.find(({ name }) => name === columns[0]) : undefined;
}

/** An entry for each object of the selection. */
export function entriesOf(table: StoredTable, selection: Selection, counts: TableCounts): StatisticsEntry[] {
  const { rows, mark } = counts;
  const of = ({ key }: StoredColumn): ColumnCounts => counts.columns.get(key) as ColumnCounts;
  const bytesIn = (columns: readonly StoredColumn[]): number =>
    columns.reduce((sum, column) => sum + of(column).bytes, 0);

  function wholeEntry(): StatisticsEntry {
    const bytes = bytesIn(table.columns);
    const avgrlen = rows > 0 ? Math.round(bytes / rows) : 0;
    const figures = { numrows: rows, numblks: table.pages ?? Math.ceil(bytes / PAGE_BYTES), avgrlen };
    return { kind: 'T', key: '', figures, detail: { gathered: { mark, rows } } };
  }

  function columnEntry(column: StoredColumn): StatisticsEntry {
    const { present, bytes, range, distinct = 0 } = of(column);
    const avgclen = present > 0 ? Math.round(bytes / present) : 0;
    const figures = { distcnt: distinct, density: densityOf(distinct), nullcnt: rows - present, avgclen };
    return { kind: 'C', key: column.key, figures, detail: range ? { range } : {} };
  }

  function indexEntry(index: StoredIndex): StatisticsEntry {
    const { entries = null, distinct = null } = counts.indexes.get(index.key) ?? {};
    const sole = soleColumnOf(table, index);
    const numdist = sole ? Number(of(sole).distinct) + Number(of(sole).present < rows) : distinct;
    const columns = table.columns.filter(({ name }) => index.columns.includes(name));
    const numlblks = index.leafPages ?? Math.ceil((bytesIn(columns) + rows * ROW_POINTER_BYTES) / PAGE_BYTES);
    const avglblk = numdist === null ? null : Math.floor(numlblks / Math.max(numdist, 1));
    const guessq = Math.ceil(counts.percent);
    const figures = { numrows: entries, numlblks, numdist, avglblk, indlevel: index.height ?? null, guessq };
    return { kind: 'I', key: index.key, figures, detail: {} };
  }

  return [
    ...(selection.table ? [wholeEntry()] : []),
    ...selection.columns.map(columnEntry),
    ...selection.indexes.map(indexEntry),
  ];
}
