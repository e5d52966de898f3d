// CUBRID's `;info stats`.
import { findEntry, isKnown, type ObjectKind, type StatisticsEntry } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { BIGINT, columnsOf, INTEGER, type ResultSet, TIMESTAMP, VARCHAR } from '../../engines/types.js';
import { CatalogStatistics } from './catalog/catalog.js';
import { type StatisticsContext, showTable } from './catalog/names.js';

const TABLE = { 'CLASS STATISTICS': VARCHAR, TIMESTAMP, HEAP_PAGES: BIGINT, ROWS: BIGINT, COLUMNS: INTEGER };
const COLUMN = {
  COLUMN: VARCHAR,
  ID: INTEGER,
  TYPE: VARCHAR,
  MINIMUM: VARCHAR,
  MAXIMUM: VARCHAR,
  DISTINCT: BIGINT,
  NULLS: BIGINT,
};
const INDEX = {
  INDEX: VARCHAR,
  ID: INTEGER,
  COLUMNS: VARCHAR,
  CARDINALITY: BIGINT,
  TOTAL_PAGES: BIGINT,
  LEAF_PAGES: BIGINT,
  HEIGHT: BIGINT,
};

/** The table, its columns and, if it has any, its indexes. */
export async function report(stats: StatisticsContext, table: StoredTable): Promise<ResultSet[]> {
  const statistics = await CatalogStatistics.open(stats, table);
  const entries = await statistics.observe();
  const entry = (kind: ObjectKind, key: string): StatisticsEntry =>
    findEntry(entries, { kind, key }) as StatisticsEntry;

  const { numblks = null, numrows = null } = entry('T', '').figures;
  const { savedAt = 0 } = findEntry(entries, { kind: 'T', key: '' }) ?? {};
  const saved = savedAt > 0 ? new Date(savedAt / 1000).toISOString().slice(0, 19).replace('T', ' ') : null;
  const columns = table.columns.map(({ name, key, nativeType }, id) => {
    const { figures, detail } = entry('C', key);
    return [name, id, nativeType, ...(detail.range ?? [null, null]), figures.distcnt ?? null, figures.nullcnt ?? null];
  });
  const indexes = table.indexes.map(({ name, key, columns: keys, expressions = [] }, id) => {
    const { numdist = null, numlblks = null, indlevel = null } = entry('I', key).figures;
    const withHeader = isKnown(numlblks) ? numlblks + 1 : numlblks;
    return [name, id, [...keys, ...expressions].join(', '), numdist, withHeader, numlblks, indlevel];
  });
  return [
    { columns: columnsOf(TABLE), rows: [[showTable(table), saved, numblks, numrows, columns.length]] },
    { columns: columnsOf(COLUMN), rows: columns },
    ...(indexes.length > 0 ? [{ columns: columnsOf(INDEX), rows: indexes }] : []),
  ];
}
