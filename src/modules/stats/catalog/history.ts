import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../../engines/engine.js';
import type { StatisticsEntry } from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import {
  appendRows,
  FORMAT,
  FORMAT_ROW,
  HAS_FIGURES,
  latestRows,
  STORED_FIGURES,
  versionRows,
} from '../../../engines/statistics/store.js';
import type { TableRef } from '../../../engines/types.js';
import { type StatisticsContext, showTable } from './names.js';

export const RETENTION_DAYS = 31;
export const RETENTION_MICROS = RETENTION_DAYS * 86_400_000_000;

/** Moments are microseconds since 1970. */
export interface SavedEntry extends StatisticsEntry {
  readonly savedAt: number;
}

/** What made a version. ANALYZE is the planner's own analysis. */
export type Operation = 'GATHER' | 'PUBLISH' | 'SET' | 'DELETE' | 'IMPORT' | 'COPY' | 'RESTORE' | 'ANALYZE';

export const versionEntry = (key: Operation): StatisticsEntry => ({ kind: 'V', key, figures: {}, detail: {} });

export function requireKnownFormat(format: number, holder: TableRef): void {
  if (format <= FORMAT) return;
  throw new EspalierError(
    'NEWER_FORMAT',
    `A later version of Espalier wrote the statistics in ${showTable(holder)}, in format ${format}. This one reads up to format ${FORMAT}: upgrade it.`,
  );
}

/** The stores that the role can read, or the one for a table. It fails if we would misread one. */
export async function readableStores({ engine, stores }: StatisticsContext, table?: StoredTable): Promise<TableRef[]> {
  const found = await stores.find(table);
  for (const store of found) {
    const [[format] = []] = await engine.query(
      `SELECT max(format) FROM ${engine.dialect.table(store)} WHERE ${FORMAT_ROW}`,
    );
    requireKnownFormat(Number(format ?? FORMAT), store);
  }
  return found;
}

/** What our catalog holds of one table, now and at earlier moments. */
export class StatisticsHistory {
  private store: TableRef | undefined;
  private readonly ofTable: string;

  constructor(
    private readonly stats: StatisticsContext,
    private readonly table: StoredTable,
  ) {
    this.ofTable = `table_id = ${stats.engine.dialect.text(table.id)}`;
  }

  async entriesAt(moment?: number): Promise<SavedEntry[]> {
    const { engine, stores } = this.stats;
    this.store ??= (await readableStores(this.stats, this.table))[0];
    if (!this.store) return [];
    const columns = ['kind', 'object_key', 'saved_at', 'detail', ...STORED_FIGURES];
    const entries = `${this.ofTable} AND (${HAS_FIGURES} OR kind IN ('L', 'V'))`;
    const condition = moment === undefined ? entries : `${entries} AND saved_at <= ${moment}`;
    const source = (await stores.rowsIn?.(this.store)) ?? engine.dialect.table(this.store);
    const rows = await engine.query(latestRows(source, columns, condition));
    return rows.map(([kind, key, savedAt, detail, ...cells]) => ({
      kind: kind as StatisticsEntry['kind'],
      key: String(key),
      savedAt: Number(savedAt),
      detail: JSON.parse(String(detail)),
      figures: Object.fromEntries(STORED_FIGURES.map((name, i) => [name, cells[i] === null ? null : Number(cells[i])])),
    }));
  }

  /** The earliest first. Call after `entriesAt`. */
  async versions(): Promise<{ savedAt: number; isOurs: boolean }[]> {
    if (!this.store) return [];
    const { engine } = this.stats;
    const rows = await engine.query(`${versionRows(engine.dialect.table(this.store), this.ofTable)} ORDER BY saved_at`);
    return rows.map(([, savedAt, operation]) => ({ savedAt: Number(savedAt), isOurs: operation !== 'ANALYZE' }));
  }

  /** Readies the store for `add`, and drops the history that is past keeping. */
  async claim(now: number): Promise<void> {
    const { engine, stores } = this.stats;
    this.store = await stores.open(this.table);
    if (!engine.capabilities.updates) return;
    const store = engine.dialect.table(this.store);
    // Rows that are only added never conflict. This makes one of two calls that change the same table start again.
    await engine.query(`UPDATE ${store} SET format = format WHERE ${this.ofTable} AND kind IN ('T', 'L')`);
    const old = `${this.ofTable} AND saved_at < ${now - RETENTION_MICROS}`;
    const object = ['kind', 'object_key', 'saved_at'];
    await engine.query(`DELETE FROM ${store} WHERE ${old} AND (${object}) NOT IN (${latestRows(store, object, old)})`);
  }

  add(entries: readonly SavedEntry[]): Promise<void> {
    return appendEntries(this.stats.engine, this.store as TableRef, this.table, entries);
  }
}

interface StoreRow extends Pick<SavedEntry, 'key' | 'savedAt' | 'figures'> {
  readonly kind: string;
  readonly detail: unknown;
}

export async function appendEntries(
  engine: Engine,
  store: TableRef,
  { id, schema, name }: Pick<StoredTable, 'id' | 'schema' | 'name'>,
  entries: readonly StoreRow[],
): Promise<void> {
  const { dialect } = engine;
  const rows = entries.map(({ kind, key, savedAt, detail, figures }) => [
    String(FORMAT),
    ...[id, schema, name, kind, key].map(dialect.text),
    String(savedAt),
    dialect.text(JSON.stringify(detail)),
    ...STORED_FIGURES.map((figure) => {
      const value = figures[figure] ?? null;
      return value === null ? 'NULL' : figure === 'density' ? value.toExponential() : String(value);
    }),
  ]);
  if (rows.length > 0) await appendRows(engine, store, rows);
}
