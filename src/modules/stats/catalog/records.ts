import type { StoredTable } from '../../../engines/statistics/index.js';
import { latestRows, type RecordKind } from '../../../engines/statistics/store.js';
import type { TableRef } from '../../../engines/types.js';
import { appendEntries, readableStores } from './history.js';
import type { StatisticsContext } from './names.js';

const DATABASE = { id: '0', schema: '', name: '' };

export interface StoredRecord<Content> {
  readonly content: Content;
  readonly savedAt: number;
}

/** The documents of one kind that our catalog keeps for a table, or without one, for the database. Each has a key. */
export class Records<Content> {
  private readonly condition: string;

  constructor(
    private readonly stats: StatisticsContext,
    private readonly kind: RecordKind,
    private readonly table?: StoredTable,
  ) {
    this.condition = `table_id = ${stats.engine.dialect.text((table ?? DATABASE).id)} AND kind = '${kind}'`;
  }

  async all(): Promise<Map<string, StoredRecord<Content>>> {
    const { engine, stores } = this.stats;
    const store = this.table ? (await readableStores(this.stats, this.table))[0] : await stores.global(false);
    if (!store) return new Map();
    const columns = ['object_key', 'saved_at', 'detail'];
    const rows = await engine.query(latestRows(engine.dialect.table(store), columns, this.condition));
    return new Map(
      rows.flatMap(([key, savedAt, json]) =>
        json === 'null' ? [] : [[String(key), { content: JSON.parse(String(json)), savedAt: Number(savedAt) }]],
      ),
    );
  }

  async get(key = ''): Promise<Content | undefined> {
    return (await this.all()).get(key)?.content;
  }

  /** NULL removes a document. Where rows cannot be deleted, a later row hides the earlier ones. */
  async put(changes: ReadonlyMap<string, Content | null>): Promise<void> {
    if (changes.size === 0) return;
    const { engine, stores } = this.stats;
    const { dialect, capabilities } = engine;
    const store = (await (this.table ? stores.open(this.table) : stores.global(true))) as TableRef;
    const rows = `FROM ${dialect.table(store)} WHERE ${this.condition} AND object_key IN (${[...changes.keys()].map(dialect.text)})`;
    const [[latest] = []] = await engine.query(`SELECT max(saved_at) ${rows}`);
    const savedAt = Math.max(await stores.moment(), Number(latest ?? 0) + 1);
    if (capabilities.updates) await engine.query(`DELETE ${rows}`);
    const kept = [...changes].filter(([, content]) => content !== null || !capabilities.updates);
    const entries = kept.map(([key, detail]) => ({ kind: this.kind, key, savedAt, detail, figures: {} }));
    await appendEntries(engine, store, this.table ?? DATABASE, entries);
  }

  set(content: Content | null, key = ''): Promise<void> {
    return this.put(new Map([[key, content]]));
  }
}
