// A user statistics table is an ordinary table, laid out like Oracle's.
import { EspalierError } from '../../../base/errors.js';
import { listOf } from '../../../base/wording.js';
import { foldedColumns, occupant } from '../../../columns/outputs.js';
import type { Context } from '../../../engines/engine.js';
import { columnsOf, DOUBLE, INTEGER, type Relation, TIMESTAMP, VARCHAR } from '../../../engines/types.js';
import { errorAbout, exactName, matchName, plainName } from '../../../sql/names.js';
import { argument, choose, schemaNamed, showSchema, showTable } from './names.js';

const numbered = <Type>(stem: string, count: number, type: Type): Record<string, Type> =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${stem}${i + 1}`, type]));

/** CL1 holds an entry's detail, as JSON. */
export const STAT_COLUMNS = columnsOf({
  STATID: VARCHAR,
  TYPE: VARCHAR,
  VERSION: INTEGER,
  FLAGS: INTEGER,
  ...numbered('C', 5, VARCHAR),
  ...numbered('N', 12, DOUBLE),
  D1: TIMESTAMP,
  ...numbered('R', 2, VARCHAR),
  CH1: VARCHAR,
  CL1: VARCHAR,
});

export interface StatTable extends Relation {
  /** Its own spelling of each of STAT_COLUMNS. */
  readonly spellings: ReadonlyMap<string, string>;
}

export async function createStatTable(context: Context, ownname: string | null, stattab: string): Promise<void> {
  const { engine } = context;
  const { dialect } = engine;
  const schema = await schemaNamed(context, 'ownname', ownname);
  // A name in upper case is how Db2 writes one that needs no quotes.
  const table = { ...schema, name: /^[A-Z_][A-Z\d_]*$/.test(stattab) ? dialect.fold(stattab) : stattab };
  const origin = argument('stattab', stattab);
  if (stattab === '') throw errorAbout(origin, 'INVALID_PARAMETER', 'Expected a name, but the value is empty.');
  if (Buffer.byteLength(table.name) > dialect.longestName) {
    throw errorAbout(origin, 'VALUE_TOO_LONG', `A table name can have at most ${dialect.longestName} bytes here.`);
  }
  const present = await engine.catalog.relations(schema);
  const taken = occupant(dialect, exactName(table.name), present) ?? matchName(exactName(stattab), present);
  if (taken) throw errorAbout(origin, 'TABLE_EXISTS', `${showTable(taken)} already exists. Choose another name.`);
  await engine.createTable(table, foldedColumns(dialect, STAT_COLUMNS));
  await engine.allowRowChanges?.(table);
}

/** `key` is the parameter that named the schema. */
export async function findStatTable(
  context: Context,
  key: string,
  owner: string | null,
  stattab: string,
): Promise<StatTable> {
  const { catalog } = context.engine;
  const schema = await schemaNamed(context, key, owner);
  const relations = await catalog.relations(schema);
  const table = choose('statistics table', argument('stattab', stattab), relations, showSchema(schema));
  const columns = await catalog.columns(table);
  const spellings = new Map<string, string>();
  for (const { name } of STAT_COLUMNS) {
    const column = matchName(plainName(name), columns);
    if (column) spellings.set(name, column.name);
  }
  const missing = STAT_COLUMNS.map(({ name }) => name).filter((name) => !spellings.has(name));
  if (missing.length === 0) return { ...table, spellings };
  throw new EspalierError(
    'COLUMN_NOT_FOUND',
    `${showTable(table)} is not a statistics table: it lacks ${listOf(missing, 'and', 4)}. CREATE_STAT_TABLE makes one.`,
  );
}
