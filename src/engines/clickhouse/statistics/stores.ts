// One store and the SYSSTAT views, in a database of that name on the server that we are connected to.

import { replaceTokens } from '../../../sql/rewrite.js';
import type { Engine } from '../../engine.js';
import { UNKNOWN } from '../../statistics/entries.js';
import type { StatisticsStores } from '../../statistics/index.js';
import {
  appendRows,
  FORMAT_ROW,
  formatRow,
  latestRows,
  STORE_NAME,
  type StoreType,
  storeColumns,
} from '../../statistics/store.js';
import { renameViews, VIEW_NAMES, VIEWS, type ViewLayout, type ViewName } from '../../statistics/views.js';
import type { TableRef } from '../../types.js';
import { queryCatalog } from '../errors.js';
import { qualified, text } from '../literals.js';
import type { Replication } from '../replication.js';
import { TABLE_IDS } from './tables.js';

const STORE: TableRef = { schema: 'sysstat', name: STORE_NAME };
const TYPES: Record<StoreType, string> = {
  id: 'String',
  text: 'String',
  integer: 'Nullable(Int64)',
  double: 'Nullable(Float64)',
};

const OBJECTS: Record<ViewName, string> = {
  TABLES: `SELECT table_id, database, table, '' AS object_key FROM (${TABLE_IDS}) AS ids`,
  COLUMNS: `SELECT table_id, database, table, object_key FROM (SELECT database, table, name AS object_key FROM system.columns WHERE default_kind != 'EPHEMERAL') AS named
    ALL INNER JOIN (${TABLE_IDS}) AS ids USING (database, table)`,
  // A sorting key is no index in Db2's sense: it has no name, and no entry for each row.
  INDEXES: `SELECT table_id, database, table, '' AS object_key FROM (${TABLE_IDS}) AS ids WHERE 0`,
};

const viewName = (view: ViewName): string => `${STORE.schema}.${view.toLowerCase()}`;
const VIEW_COLUMNS = Object.values(VIEWS).flatMap(({ names, figures }) => [...names, ...Object.keys(figures)]);

/** A row that finds no partner gets empty strings, or NULLs under `join_use_nulls`. */
function selectOf(view: ViewName): string {
  const { kind, names, figures }: ViewLayout = VIEWS[view];
  const shown = names.map((name) => {
    const source = name.endsWith('SCHEMA') ? 'database' : name === 'TABNAME' ? 'table' : 'object_key';
    return `if(match(${source}, '^[a-z_][a-z0-9_]*$'), upper(${source}), ${source}) AS ${name.toLowerCase()}`;
  });
  const numbers = Object.entries(figures).map(
    ([name, figure]) => `if(ifNull(kind, '') = '', ${UNKNOWN}, ${figure}) AS ${name.toLowerCase()}`,
  );
  const stored = latestRows(
    qualified(STORE),
    ['table_id', 'object_key', 'kind', ...Object.values(figures)],
    `kind = '${kind}'`,
  );
  return `SELECT ${[...shown, ...numbers].join(', ')} FROM (${OBJECTS[view]}) AS objects
    ALL LEFT JOIN (${stored}) AS stored USING (table_id, object_key)`;
}

/** Names are case-sensitive here, and Db2's scripts write the views' in upper case. */
function inLowerCase(sql: string): string {
  return replaceTokens(sql, ({ kind, text: word }) =>
    kind === 'word' && VIEW_COLUMNS.includes(word.toUpperCase()) ? word.toLowerCase() : undefined,
  );
}

export function clickHouseStores(engine: Engine, replication: Replication): StatisticsStores {
  const store = qualified(STORE);
  async function present(): Promise<string[]> {
    await replication.isReplicated(STORE.schema);
    const rows = await queryCatalog(engine, `SELECT name FROM system.tables WHERE database = '${STORE.schema}'`);
    return rows.map(([name]) => String(name));
  }

  /** Each step can be repeated, so neither a race nor a call that was killed half way does harm. */
  async function open(): Promise<TableRef> {
    const names = await present();
    if (!names.includes(STORE_NAME)) {
      const columns = storeColumns((type, name) => (name === 'saved_at' ? 'Int64' : TYPES[type]));
      await engine.query(`CREATE DATABASE IF NOT EXISTS ${STORE.schema}`);
      // A partition can be dropped at once, where a DELETE would run in the background.
      await engine.query(`CREATE TABLE IF NOT EXISTS ${store} (${columns})
        ENGINE = ${await replication.tableEngine(STORE.schema)} PARTITION BY table_id ORDER BY (kind, object_key, saved_at)`);
      await appendRows(engine, STORE, [formatRow()]);
    }
    for (const view of VIEW_NAMES.filter((name) => !names.includes(name.toLowerCase()))) {
      await engine.query(`CREATE VIEW IF NOT EXISTS ${viewName(view)} AS ${selectOf(view)}`);
    }
    return STORE;
  }

  return {
    find: async () => ((await present()).includes(STORE_NAME) ? [STORE] : []),
    open,
    withViews: (sql) => open().then(() => inLowerCase(renameViews(sql, viewName))),
    // A table that this account cannot see may well exist, so only the current database is swept.
    async sweep(replaced) {
      const { schema } = await engine.catalog.currentSchema();
      const wasReplaced = replaced
        ? `table_schema = ${text(replaced.schema)} AND table_name = ${text(replaced.name)}`
        : '0';
      const gone = await queryCatalog(
        engine,
        `SELECT DISTINCT table_id FROM ${store} WHERE NOT ${FORMAT_ROW} AND (${wasReplaced}
        OR table_schema = ${text(schema)} AND table_id NOT IN (SELECT table_id FROM (${TABLE_IDS}) AS ids))`,
      );
      for (const [id] of gone) await engine.query(`ALTER TABLE ${store} DROP PARTITION ${text(String(id))}`);
    },
    // The server's clock has whole seconds only, so we go by our own.
    async moment(timestamp) {
      if (timestamp === undefined) return Date.now() * 1000;
      const [, whole, fraction = '0', offset] = /^(.{19})(\.\d+)?(.*)$/.exec(timestamp) ?? [];
      const zone = offset.length === 3 ? `${offset}:00` : offset;
      const [[seconds]] = offset
        ? [[Date.parse(`${whole.replace(' ', 'T')}${zone}`) / 1000]]
        : await engine.query(`SELECT toUInt32(toDateTime(${text(whole)}))`);
      return Number(seconds) * 1e6 + Math.round(Number(fraction) * 1e6);
    },
  };
}
