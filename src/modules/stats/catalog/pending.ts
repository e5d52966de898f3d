import { type StatisticsEntry, withEntries } from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Measured } from '../../../engines/statistics/planner.js';
import { byKey, byName, type NamedEntry } from './named-entries.js';
import type { StatisticsContext } from './names.js';
import { Records } from './records.js';

interface PendingFigures<Entry> {
  readonly entries: readonly Entry[];
  readonly rows: number;
  readonly isSampled: boolean;
}

/** A table's gathered figures that neither the views nor the planner see yet. */
export class PendingStatistics {
  private readonly records: Records<PendingFigures<NamedEntry>>;

  constructor(
    private readonly stats: StatisticsContext,
    private readonly table: StoredTable,
  ) {
    this.records = new Records(stats, 'N', table);
  }

  async read(): Promise<PendingFigures<StatisticsEntry> | undefined> {
    const stored = await this.records.get();
    return stored && { ...stored, entries: byKey(this.table, stored.entries).entries };
  }

  /** Figures that are pending already stay so, unless these replace them. */
  async record(measured: Measured): Promise<void> {
    const earlier = await this.read();
    const proposed = (await this.stats.planner?.propose(this.table, measured)) ?? measured.entries;
    const entries = withEntries(earlier?.entries ?? [], proposed);
    const isSampled = measured.isSampled || (entries.length > proposed.length && earlier?.isSampled === true);
    await this.records.set({ entries: byName(this.table, entries), rows: measured.rows, isSampled });
  }

  /** Says whether there were any. */
  async discard(): Promise<boolean> {
    const were = (await this.records.get()) !== undefined;
    if (were) await this.records.set(null);
    return were;
  }
}
