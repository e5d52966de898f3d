import { EspalierError } from '../../base/errors.js';
import { blankEntry, type Entry, type Figure, findEntry, UNKNOWN } from '../../engines/statistics/entries.js';
import type { Measured, Subject } from '../../engines/statistics/index.js';
import { showIdentifier } from '../../sql/names.js';
import { History, type SavedEntry } from './history.js';
import { blankEntries, type Ledger, tableEntry } from './ledger.js';
import { type Scope, showTable, withPartitions } from './subjects.js';

const LOCK = { kind: 'L', key: '' } as const;

export const isLockedIn = (entries: readonly Entry[]): boolean => findEntry(entries, LOCK)?.figures.flags === 1;

/** A table's figures in our catalog, which it keeps in step with the planner's. */
export class CatalogLedger implements Ledger {
  private constructor(
    private readonly scope: Scope,
    readonly table: Subject,
    readonly history: History,
    private saved: readonly SavedEntry[],
  ) {}

  static async open(scope: Scope, table: Subject): Promise<CatalogLedger> {
    const history = new History(scope, table);
    return new CatalogLedger(scope, table, history, await history.entriesAt());
  }

  get locked(): boolean {
    return isLockedIn(this.saved);
  }

  /** When the table's own figures last changed, unless we never touched it. */
  get savedAt(): number | undefined {
    return this.saved.find(({ kind }) => kind === 'T')?.savedAt;
  }

  async read(): Promise<Entry[]> {
    const { entries } = await this.unsaved();
    return blankEntries(this.table).map((blank) => findEntry(this.saved, blank) ?? findEntry(entries, blank) ?? blank);
  }

  async set(entries: readonly Entry[], restated: readonly Figure[] = []): Promise<void> {
    const { planner, notice } = this.scope;
    if (!planner) notice("This engine's planner cannot be given statistics, so only the SYSSTAT views change.");
    const rows = (tableEntry(entries) ?? tableEntry(await this.read()))?.figures.numrows ?? UNKNOWN;
    if (planner && rows > 0 && this.table.pages === 0 && tableEntry(entries)) {
      notice(`${showTable(this.table)} has no pages, and is planned as empty until it holds a row.`);
    }
    await this.change(async () => (planner ? planner.steer(this.table, entries, rows, restated) : entries));
  }

  record(measured: Measured): Promise<void> {
    return this.change(() => this.scope.refresh(this.table, measured));
  }

  /** As in Db2, the table keeps its row length. */
  delete(entries: readonly Entry[]): Promise<void> {
    return this.set(
      entries.flatMap(({ kind, key, figures: { avgrlen } }) => {
        if (kind === 'L') return [];
        const blank = blankEntry(kind, key);
        return kind === 'T' ? { ...blank, figures: { ...blank.figures, avgrlen } } : blank;
      }),
    );
  }

  async setLock(locked: boolean): Promise<void> {
    const { planner } = this.scope;
    const lock = findEntry(this.saved, LOCK);
    // A table that changed hands while locked is still held, though its new owner's catalog does not say so.
    if (!locked) await planner?.release(this.table, lock?.detail.held);
    if (locked === this.locked) return;
    const savedAt = await this.claim();
    const held = locked ? await planner?.hold(this.table) : undefined;
    await this.add([{ ...LOCK, figures: { flags: Number(locked) }, detail: { held }, savedAt }]);
  }

  /** Before the first change we save what held until then, so that it can be restored. */
  private async change(produce: () => Promise<readonly Entry[]>): Promise<void> {
    const { entries, since = 0 } = await this.unsaved();
    const now = await this.claim();
    const earlier = entries.map((entry) => ({ ...entry, savedAt: Math.min(since, now - 1) }));
    await this.add([...earlier, ...(await produce()).map((entry) => ({ ...entry, savedAt: now }))]);
  }

  /** What holds for the objects that our catalog knows nothing of. */
  private async unsaved(): Promise<{ entries: Entry[]; since?: number }> {
    const missing = blankEntries(this.table).filter((blank) => !findEntry(this.saved, blank));
    if (missing.length === 0 || !this.scope.planner) return { entries: missing };
    const { entries, since } = await this.scope.planner.read(this.table);
    return { entries: missing.map((blank) => findEntry(entries, blank) ?? blank), since };
  }

  /** Gives the moment of the change, which is after all earlier ones whatever the clock does. */
  private async claim(): Promise<number> {
    const now = Math.max(await this.scope.stores.moment(), ...this.saved.map(({ savedAt }) => savedAt + 1));
    await this.history.claim(now);
    return now;
  }

  private async add(entries: readonly SavedEntry[]): Promise<void> {
    await this.history.add(entries);
    this.saved = [...this.saved, ...entries].filter((entry, at, all) => !findEntry(all.slice(at + 1), entry));
  }
}

export interface ChangeRules {
  readonly force: boolean;
  readonly partitions: boolean;
}

/** The ledgers of a table and then of its partitions, for a call that changes them. Locked partitions are left out. */
export async function catalogsToChange(scope: Scope, table: Subject, rules: ChangeRules): Promise<CatalogLedger[]> {
  const ledgers: CatalogLedger[] = [];
  for (const member of rules.partitions ? await withPartitions(scope, table) : [table]) {
    const shown = showTable(member);
    if (member.otherOwner !== undefined) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        `Changing the statistics of ${shown} takes the rights of its owner, ${showIdentifier(member.otherOwner)}.`,
      );
    }
    const ledger = await CatalogLedger.open(scope, member);
    if (!ledger.locked || rules.force) ledgers.push(ledger);
    else if (member !== table) scope.notice(`Skipped ${shown}, whose statistics are locked.`);
    else {
      throw new EspalierError(
        'STATISTICS_LOCKED',
        `The statistics of ${shown} are locked. Call UNLOCK_TABLE_STATS, or pass force => TRUE.`,
      );
    }
  }
  return ledgers;
}
