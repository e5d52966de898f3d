// Each owner of tables has a store in each schema where we keep figures of theirs, and owns it. So keeping figures
// needs no right outside that schema, and no role has to trust another with them.

import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import { retryingConflicts } from '../../failures.js';
import type { StatisticsStores, StoredTable } from '../../statistics/index.js';
import { appendRows, FORMAT_ROW, formatRow, STORE_NAME, type StoreType, storeColumns } from '../../statistics/store.js';
import type { TableRef } from '../../types.js';
import { classOf } from '../catalog.js';
import { postgresDialect as dialect } from '../dialect.js';
import { microsOf } from './activity.js';
import { isRestored, renumberedRows, settleKeys } from './restored.js';
import { ensureStatisticsViews, IS_OWN_STORE, IS_PLAIN, withTemporaryViews } from './views.js';

/** A regclass follows its table through a rename, and through a dump and restore. */
const TYPES: Record<StoreType, string> = { id: 'regclass', text: 'text', integer: 'int8', double: 'float8' };

/** Every role reads it, and only the database's owner writes it. */
const GLOBAL_STORE: TableRef = { schema: 'sysstat', name: 'espalier_preferences' };

const createStore = (store: TableRef): string =>
  `CREATE TABLE ${dialect.table(store)} (${storeColumns((type) => TYPES[type])}, PRIMARY KEY (table_id, kind, object_key, saved_at))`;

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
    await engine.query(createStore(store));
    // Row security without a policy keeps out even those who are granted all tables of the schema.
    await engine.query(`ALTER TABLE ${sql} ENABLE ROW LEVEL SECURITY, OWNER TO ${owner}`);
    await appendRows(engine, store, [formatRow()]);
    await settleKeys(engine, sql);
    await ensureStatisticsViews(engine);
    return store;
  }

  async function global(toWrite: boolean): Promise<TableRef | undefined> {
    const [[isThere, mayWrite, owner]] = await engine.query(`
      SELECT EXISTS (SELECT FROM ${classOf(GLOBAL_STORE)} AND c.relkind = 'r' AND ${IS_PLAIN}
          AND pg_has_role(c.relowner, datdba, 'MEMBER') AND has_table_privilege(c.oid, 'SELECT')),
        pg_has_role(datdba, 'USAGE'), datdba::regrole::text
      FROM pg_catalog.pg_database WHERE datname = current_database()`);
    if (!toWrite) return isThere ? GLOBAL_STORE : undefined;
    if (!mayWrite || !(await ensureStatisticsViews(engine))) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        `Global preferences are kept in the schema sysstat of the database's owner, ${owner}, and take that role's rights. Use SET_SCHEMA_PREFS.`,
      );
    }
    const name = dialect.table(GLOBAL_STORE);
    if (!isThere)
      await engine.query(
        `${createStore(GLOBAL_STORE)}; GRANT SELECT ON ${name} TO PUBLIC; ALTER TABLE ${name} OWNER TO ${owner}`,
      );
    return GLOBAL_STORE;
  }

  return {
    find,
    global,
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
