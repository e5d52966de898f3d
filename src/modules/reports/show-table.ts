// What SHOW tells of one table: its columns, its indexes and their sizes.
import { groupBy } from '../../base/collections.js';
import type { Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { findEntry, isKnown } from '../../engines/statistics/entries.js';
import { BIGINT, columnsOf, type ResultSet, VARCHAR } from '../../engines/types.js';
import { resultSet } from '../../routine/routine.js';
import { exactName, type Name } from '../../sql/names.js';
import { CatalogStatistics } from '../stats/catalog/catalog.js';
import { choose, showTable, statisticsContext, tableIn, withPartitions } from '../stats/catalog/names.js';
import { entriesOf } from '../stats/gathering/counts.js';
import { measure } from '../stats/gathering/measure.js';
import { known } from './known.js';

/** The keys of each index. */
async function indexesOf(engine: Engine, table: Table) {
  const { rows } = await known(engine, 'SHOW INDEX', (await engine.inspection()).indexKeys?.(table));
  const keys = rows.map(([name, isUnique, isPrimary, column, expression, descends, type, comment]) => {
    return { name, isUnique, isPrimary, column, expression, descends, type, comment };
  });
  return [...groupBy(keys, ({ name }) => name).values()];
}

const COLUMNS = {
  Field: VARCHAR,
  Type: VARCHAR,
  Collation: VARCHAR,
  Null: VARCHAR,
  Key: VARCHAR,
  Default: VARCHAR,
  Extra: VARCHAR,
};

export async function columnsShown(engine: Engine, table: Table, full: boolean): Promise<ResultSet> {
  const { indexKeys, columnCollations } = await engine.inspection();
  const indexes = indexKeys ? await indexesOf(engine, table) : [];
  const collations = new Map(
    (columnCollations ? await engine.query(columnCollations(table)) : []).map(([name, collation]) => [name, collation]),
  );
  const rows = (await engine.catalog.definitions(table, table.name)).map((column) => {
    const led = indexes.filter(([first]) => first.column === column.name);
    const isUnique = led.some((keys) => keys.length === 1 && keys[0].isUnique);
    return {
      Field: column.name,
      Type: column.nativeType,
      Collation: collations.get(column.name) ?? null,
      Null: column.nullable ? 'YES' : 'NO',
      Key: column.keyPosition ? 'PRI' : isUnique ? 'UNI' : led.length > 0 ? 'MUL' : '',
      Default: column.identity || column.isComputed ? null : (column.fallback ?? null),
      Extra: column.identity ? 'auto_increment' : '',
    };
  });
  const { Collation, ...short } = COLUMNS;
  return resultSet(full ? COLUMNS : short, rows);
}

const INDEX = {
  Table: VARCHAR,
  Non_unique: BIGINT,
  Key_name: VARCHAR,
  Seq_in_index: BIGINT,
  Column_name: VARCHAR,
  Collation: VARCHAR,
  Cardinality: BIGINT,
  Sub_part: BIGINT,
  Packed: VARCHAR,
  Null: VARCHAR,
  Index_type: VARCHAR,
  Func: VARCHAR,
  Comment: VARCHAR,
};

/** The statistics give the distinct count of an index's first key, and of all its keys together. */
export async function indexesShown(context: Context, table: Table): Promise<ResultSet> {
  const { engine } = context;
  const indexes = await indexesOf(engine, table);
  const definitions = await engine.catalog.definitions(table, table.name);
  const stats = await statisticsContext(context);
  const isListed = (await stats.tables.list(table)).some(
    ({ catalog, name }) => name === table.name && catalog === table.catalog,
  );
  const stored = isListed ? await stats.tables.describe(table) : undefined;
  const entries = stored ? await (await CatalogStatistics.open(stats, stored)).read() : [];
  const figuresOf = (kind: 'C' | 'I', name: unknown) => {
    const part = (kind === 'C' ? stored?.columns : stored?.indexes)?.find((each) => each.name === name);
    return part && findEntry(entries, { kind, key: part.key })?.figures;
  };
  const rows = indexes.flatMap((keys) =>
    keys.map(({ name, isUnique, column, expression, descends, type, comment }, at) => ({
      Table: table.name,
      Non_unique: Number(!isUnique),
      Key_name: name,
      Seq_in_index: at + 1,
      Column_name: column,
      Collation: descends === null ? null : descends ? 'D' : 'A',
      Cardinality:
        [
          at === keys.length - 1 ? figuresOf('I', name)?.numdist : null,
          at === 0 ? figuresOf('C', column)?.distcnt : null,
        ].find(isKnown) ?? null,
      Sub_part: null,
      Packed: null,
      Null: definitions.find((each) => each.name === column)?.nullable === false ? 'NO' : 'YES',
      Index_type: type,
      Func: expression,
      Comment: comment,
    })),
  );
  return resultSet(INDEX, rows);
}

/** These read the table, and store nothing. */
export async function heapCapacity(context: Context, table: Table, withParts: boolean): Promise<ResultSet> {
  const stats = await statisticsContext(context);
  const whole = await tableIn(stats, table, exactName(table.name));
  const selection = { table: true, columns: [], indexes: [] };
  const rows = [];
  for (const member of withParts ? await withPartitions(stats, whole) : [whole]) {
    const [{ figures }] = entriesOf(member, selection, await measure(stats, member, selection));
    rows.push([
      member.name,
      figures.numrows ?? null,
      member.pages ?? null,
      figures.avgrlen ?? null,
      member.columns.length,
    ]);
  }
  return {
    columns: columnsOf({
      Table_name: VARCHAR,
      Num_recs: BIGINT,
      Num_pages: BIGINT,
      Avg_rec_len: BIGINT,
      Num_total_attrs: BIGINT,
    }),
    rows,
  };
}

export async function indexCapacity(context: Context, table: Table, name?: Name): Promise<ResultSet> {
  const stats = await statisticsContext(context);
  const stored = await tableIn(stats, table, exactName(table.name));
  const indexes = name ? [choose('index', name, stored.indexes, showTable(stored))] : stored.indexes;
  const selection = { table: false, columns: [], indexes };
  const rows = entriesOf(stored, selection, await measure(stats, stored, selection)).map(({ figures }, at) => {
    const { numrows = null, numdist = null } = figures;
    const { leafPages, height = null } = indexes[at];
    const perKey = numrows && numdist ? Math.round(numrows / numdist) : null;
    return [
      stored.name,
      indexes[at].name,
      numdist,
      numrows,
      perKey,
      leafPages === undefined ? null : leafPages + 1,
      height,
    ];
  });
  const counts = ['Num_distinct_key', 'Total_value', 'Avg_num_value_per_key', 'Num_total_page', 'Height'];
  return {
    columns: [
      ...columnsOf({ Table_name: VARCHAR, Index_name: VARCHAR }),
      ...counts.map((each) => ({ name: each, type: BIGINT })),
    ],
    rows,
  };
}
