// Each owner of tables has a store in each schema where we keep figures of theirs, and owns it. So keeping figures
// needs no right outside that schema, and no role has to trust another with them.
import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import { retryingConflicts } from '../../failures.js';
import type { StatisticsStores, StoredTable } from '../../statistics/index.js';
import { appendRows, FORMAT_ROW, formatRow, STORE_NAME, type StoreType, storeColumns } from '../../statistics/store.js';
import type { TableRef } from '../../types.js';
import { postgresDialect as dialect } from '../dialect.js';
import { isRestored, renumberedRows, settleKeys } from './restored.js';
import { ensureStatisticsViews, IS_OWN_STORE, IS_PLAIN, withTemporaryViews } from './views.js';

/** A regclass follows its table through a rename, and through a dump and restore. */
const TYPES: Record<StoreType, string> = { id: 'regclass', text: 'text', integer: 'int8', double: 'float8' };

export function postgresStores(engine: Engine): StatisticsStores {
  const swept = new Set<string>();

  async function find(table?: StoredTable): Promise<TableRef[]> {
    const beside = `(c.relnamespace, c.relowner) = (SELECT relnamespace, relowner FROM pg_catalog.pg_class WHERE oid = ${table?.id})`;
    const rows = await engine.query(`
      SELECT nspname, c.relname, ${IS_PLAIN} FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
      WHERE ${IS_OWN_STORE} AND ${table ? beside : 'true'} ORDER BY 1, 2`);
    return rows.flatMap(([schema, name, isPlain]) => {
      const store = { schema: String(schema), name: String(name) };
      if (isPlain || !table) return isPlain ? store : [];
      throw new EspalierError(
        'PERMISSION_DENIED',
        `${dialect.table(store)} has been given a trigger, rule, policy, default or the like, which would run with the caller's rights. Remove it, or drop the table.`,
      );
    });
  }

  async function create(table: StoredTable): Promise<TableRef> {
    const taken = new Set((await engine.catalog.relations(table)).map(({ name }) => name));
    let name = STORE_NAME;
    for (let number = 2; taken.has(name); number++) name = `${STORE_NAME}_${number}`;
    const store = { schema: table.schema, name };
    const sql = dialect.table(store);
    const [[owner]] = await engine.query(
      `SELECT relowner::regrole::text FROM pg_catalog.pg_class WHERE oid = ${table.id}`,
    );
    await engine.query(
      `CREATE TABLE ${sql} (${storeColumns((type) => TYPES[type])}, PRIMARY KEY (table_id, kind, object_key, saved_at))`,
    );
    // Row security without a policy keeps out even those who are granted all tables of the schema.
    await engine.query(`ALTER TABLE ${sql} ENABLE ROW LEVEL SECURITY, OWNER TO ${owner}`);
    await appendRows(engine, store, [formatRow()]);
    await settleKeys(engine, sql);
    await ensureStatisticsViews(engine);
    return store;
  }

  return {
    find,
    async open(table) {
      const [existing] = await find(table);
      if (!existing) return create(table);
      const store = dialect.table(existing);
      if (!swept.has(store)) {
        await engine.query(`DELETE FROM ${store} AS s
          WHERE NOT ${FORMAT_ROW} AND NOT EXISTS (SELECT FROM pg_catalog.pg_class WHERE oid = s.table_id)`);
        await settleKeys(engine, store);
      }
      swept.add(store);
      return existing;
    },
    async rowsIn(store) {
      const name = dialect.table(store);
      return (await isRestored(engine, name)) ? renumberedRows(name) : name;
    },
    withViews: (sql) =>
      retryingConflicts(engine, async () =>
        (await ensureStatisticsViews(engine)) ? sql : withTemporaryViews(engine, sql),
      ),
    async moment(timestamp) {
      const time = timestamp === undefined ? 'clock_timestamp()' : `${dialect.text(timestamp)}::timestamptz`;
      return Number((await engine.query(`SELECT ${microsOf(time)}`))[0][0]);
    },
  };
}

export const microsOf = (time: string): string => `(extract(epoch FROM ${time}) * 1000000)::int8`;
