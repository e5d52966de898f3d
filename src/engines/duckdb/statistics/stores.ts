import type { Engine } from '../../engine.js';
import { retryingConflicts } from '../../failures.js';
import type { StatisticsStores } from '../../statistics/index.js';
import {
  appendRows,
  FORMAT_ROW,
  formatRow,
  HAS_FIGURES,
  latestRows,
  STORE_NAME,
  type StoreType,
  storeColumns,
  versionRows,
} from '../../statistics/store.js';
import { renameViews, VIEW_NAMES, type ViewName, viewSql } from '../../statistics/views.js';
import type { TableRef } from '../../types.js';
import { duckDbDialect as dialect } from '../dialect.js';
import { COLUMN_OBJECTS, INDEX_OBJECTS, TABLE_OBJECTS } from './tables.js';

/** No catalog is named, so that the views still work when the file is renamed. */
const STORE: TableRef = { schema: 'sysstat', name: STORE_NAME };
const TYPES: Record<StoreType, string> = { id: 'VARCHAR', text: 'VARCHAR', integer: 'BIGINT', double: 'DOUBLE' };
const OBJECTS = { TABLES: TABLE_OBJECTS, COLUMNS: COLUMN_OBJECTS, INDEXES: INDEX_OBJECTS };
const COLDIST_SHAPE = [
  { type: 'VARCHAR', seqno: 'INTEGER', colvalue: 'VARCHAR', valcount: 'BIGINT', distcount: 'BIGINT' },
];

function selectOf(view: ViewName, store: string): string {
  return viewSql(view, {
    objects: OBJECTS,
    stored: `(${latestRows(store, ['*'], HAS_FIGURES)})`,
    versions: `(${versionRows(store, 'true')})`,
    distributions: `(SELECT table_id, object_key,
      unnest(from_json(json_extract(detail, '$.coldist'), '${JSON.stringify(COLDIST_SHAPE)}'), recursive := true)
      FROM (${latestRows(store, ['*'], "kind = 'C'")}))`,
    time: (micros) => `make_timestamptz(${micros})`,
    shown: (name) =>
      `(CASE WHEN regexp_full_match(${name}, '[A-Za-z_]\\w*') THEN upper(${name}) ELSE ${name} END) COLLATE NOCASE`,
  });
}

/** One store for the database, beside the views in schema SYSSTAT. */
export function duckDbStores(engine: Engine): StatisticsStores {
  const store = dialect.table(STORE);
  const columns = storeColumns((type) => TYPES[type]);
  const present = async (): Promise<string[]> => {
    const { catalog } = await engine.catalog.currentSchema();
    return (await engine.catalog.relations({ catalog, schema: STORE.schema })).map(({ name }) => name.toUpperCase());
  };
  const find = async (): Promise<TableRef[]> => ((await present()).includes(STORE_NAME.toUpperCase()) ? [STORE] : []);

  async function open(): Promise<TableRef> {
    const names = await present();
    if (!names.includes(STORE_NAME.toUpperCase())) {
      await engine.query(`CREATE SCHEMA IF NOT EXISTS ${STORE.schema}`);
      await engine.query(`CREATE TABLE ${store} (${columns})`);
      await appendRows(engine, STORE, [formatRow()]);
    }
    for (const view of VIEW_NAMES.every((name) => names.includes(name)) ? [] : VIEW_NAMES) {
      await engine.query(
        `CREATE OR REPLACE VIEW ${dialect.table({ ...STORE, name: view })} AS ${selectOf(view, store)}`,
      );
    }
    return STORE;
  }

  return {
    find,
    open,
    global: async (toWrite) => (toWrite ? open() : (await find())[0]),
    async withViews(sql) {
      const names = await present();
      if ([...VIEW_NAMES, STORE_NAME.toUpperCase()].every((name) => names.includes(name))) return sql;
      const [[readOnly]] = await engine.query(
        'SELECT readonly FROM duckdb_databases() WHERE database_name = current_database()',
      );
      if (!readOnly) return retryingConflicts(engine, open).then(() => sql);
      const standIn = (name: string): string => `temp.main.sysstat_${name}`;
      await engine.query(`CREATE TEMP TABLE IF NOT EXISTS ${standIn('store')} (${columns})`);
      const source = (await find()).length > 0 ? store : standIn('store');
      for (const view of VIEW_NAMES) {
        await engine.query(`CREATE OR REPLACE TEMP VIEW ${standIn(view)} AS ${selectOf(view, source)}`);
      }
      return renameViews(sql, standIn);
    },
    async sweep(replaced) {
      const gone = [
        `table_id NOT IN (SELECT table_id FROM (${TABLE_OBJECTS}))`,
        `kind = 'I' AND table_id || object_key NOT IN (SELECT table_id || object_key FROM (${INDEX_OBJECTS}))`,
        replaced
          ? `table_schema = ${dialect.text(replaced.schema)} AND table_name = ${dialect.text(replaced.name)}`
          : 'false',
      ];
      const rows = `FROM ${store} WHERE NOT ${FORMAT_ROW} AND (${gone.join(' OR ')})`;
      // A transaction can write to one database only, and the statement before may have written to another.
      if ((await engine.query(`SELECT 1 ${rows} LIMIT 1`)).length > 0) await engine.query(`DELETE ${rows}`);
    },
    async moment(timestamp) {
      const time = timestamp === undefined ? 'now()' : `TRY_CAST(${dialect.text(timestamp)} AS TIMESTAMPTZ)`;
      const [[micros]] = await engine.query(`SELECT epoch_us(${time})`);
      // now() stands still within a transaction, and our own clock has only milliseconds.
      return timestamp === undefined ? Math.max(Number(micros), Date.now() * 1000) : Number(micros ?? Number.NaN);
    },
  };
}
