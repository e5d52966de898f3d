// One store and the SYSSTAT views, in a database of that name on the server that we are connected to.

import type { Engine } from '../../engine.js';
import type { StatisticsStores } from '../../statistics/index.js';
import { appendRows, FORMAT_ROW, formatRow, STORE_NAME, type StoreType, storeColumns } from '../../statistics/store.js';
import { renameViews, VIEW_NAMES, type ViewName } from '../../statistics/views.js';
import type { TableRef } from '../../types.js';
import { queryCatalog } from '../errors.js';
import { qualified, text } from '../literals.js';
import type { Replication } from '../replication.js';
import { TABLE_IDS } from './tables.js';
import { inLowerCase, selectOf } from './views.js';

const STORE: TableRef = { schema: 'sysstat', name: STORE_NAME };
const TYPES: Record<StoreType, string> = {
  id: 'String',
  text: 'String',
  integer: 'Nullable(Int64)',
  double: 'Nullable(Float64)',
};

const viewName = (view: ViewName): string => `${STORE.schema}.${view.toLowerCase()}`;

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
    // The first release's view of tables has fewer columns.
    if (names.includes('tables') && !names.includes('history'))
      await engine.query(`DROP TABLE IF EXISTS ${viewName('TABLES')}`);
    for (const view of VIEW_NAMES.every((name) => names.includes(name.toLowerCase())) ? [] : VIEW_NAMES) {
      await engine.query(`CREATE VIEW IF NOT EXISTS ${viewName(view)} AS ${selectOf(view, store)}`);
    }
    return STORE;
  }

  const find = async (): Promise<TableRef[]> => ((await present()).includes(STORE_NAME) ? [STORE] : []);
  return {
    find,
    open,
    global: async (toWrite) => (toWrite ? open() : (await find())[0]),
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
