import type { Engine } from '../../engine.js';
import { spectraOf } from '../../statistics/frequencies.js';
import type { StoredColumn, TableAccess } from '../../statistics/index.js';
import type { TableColumn } from '../../types.js';
import { queryCatalog } from '../errors.js';
import { identifier, qualified, text } from '../literals.js';
import { bareType } from '../types.js';

/** Reading a table of any other engine may reach another system, or use up a queue. */
const USER_TABLES = `
  SELECT database, name FROM system.tables
  WHERE lower(database) NOT IN ('system', 'information_schema', 'sysstat', '') AND NOT match(name, '^(_espalier_|[.]inner)')
    AND match(engine, '(MergeTree|Log|^Memory|^Distributed|^Merge|^Buffer)$')`;

/** Old servers have no lasting table id, so a table is known by its name and its columns. */
export const TABLE_IDS = `
  SELECT database, table, toString(sum(sipHash64(database, table, name, type))) AS table_id FROM system.columns
  WHERE (database, table) IN (${USER_TABLES}) GROUP BY database, table`;

const WIDTHS: Readonly<Record<string, number>> = { Bool: 1, Date: 2, Date32: 4, DateTime: 4, DateTime64: 8, UUID: 16 };

function describeColumn({ name, type, nativeType }: TableColumn): StoredColumn {
  const family = bareType(nativeType).replace(/\(.*/s, '');
  const scale =
    type.kind === 'integer' ? type.kind : /^(float|decimal|date|timestamp)$/.test(type.kind) ? 'other' : undefined;
  const value = scale ? identifier(name) : `toString(${identifier(name)})`;
  const bits = /^(?:U?Int|B?Float|Enum)(\d+)$/.exec(family)?.[1];
  const digits = /^DECIMAL\((\d+)/.exec(type.name)?.[1];
  const decimalWidth = digits && 4 * 2 ** [9, 18, 38, 76].findIndex((most) => Number(digits) <= most);
  const width = (bits ? Number(bits) / 8 : decimalWidth || WIDTHS[family]) ?? `length(${value})`;
  return { name, key: name, nativeType, value, width, scale };
}

export function clickHouseTables(engine: Engine): TableAccess {
  const access: TableAccess = {
    async list(schema) {
      const rows = await queryCatalog(
        engine,
        `${USER_TABLES} ${schema ? `AND database = ${text(schema.schema)}` : ''} ORDER BY database, name`,
      );
      return rows.map(([database, name]) => ({ schema: String(database), name: String(name) }));
    },
    indexes: async () => [],
    async describe({ schema, name }) {
      const columns = await engine.catalog.columns({ schema, name });
      const [[, , id] = []] = await queryCatalog(
        engine,
        `${TABLE_IDS} HAVING database = ${text(schema)} AND table = ${text(name)}`,
      );
      return { schema, name, id: String(id), columns: columns.map(describeColumn), indexes: [], partitions: [] };
    },
    // SAMPLE needs a sampling key, which few tables have.
    rows: async (table, sample) =>
      `${qualified(table)}${sample ? ` WHERE rand() < ${Math.ceil((sample.percent / 100) * 2 ** 32)}` : ''}`,
    countDistinct: (value) => `uniqExact(${value})`,
    frequencies: async (table, keys, sample) => spectraOf(engine, await access.rows(table, sample), keys),
  };
  return access;
}
