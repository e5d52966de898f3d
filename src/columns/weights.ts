import type { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { counted, shorten } from '../base/wording.js';
import type { Dialect } from '../engines/dialect.js';
import type { Context, Engine } from '../engines/engine.js';
import type { TableColumn, Value } from '../engines/types.js';
import { errorAbout, type QualifiedName, showIdentifier } from '../sql/names.js';
import { checkType } from './checks.js';
import { countKeys } from './distinct.js';
import { joinKeySql, labelSql, numberSql } from './expressions.js';
import { columnSql, findTable, fromTable, optionalColumn, requireColumn, type Table } from './tables.js';

/** What the entries of a weights table can name in the table that they weigh. */
export interface Weighable {
  readonly table: Table;
  /** Asked for only if there are weights by id. */
  id(): Promise<TableColumn>;
  /** Absent when the target has no classes. */
  readonly classes?: TableColumn;
  readonly takesColumnWeights: boolean;
}

export interface Weights {
  /** Joins to put after the weighed table. */
  readonly joins: string;
  /** A row's weight. Absent when all rows weigh 1. */
  readonly rowWeight?: string;
  /** Whether no row can weigh 0, so that rows can be counted without the joins. */
  readonly arePositive?: boolean;
  readonly ofColumns: ReadonlyMap<TableColumn, number>;
}

export const NO_WEIGHTS: Weights = { joins: '', ofColumns: new Map() };

/** Old ClickHouse loses qualified names in a join over shards, so these go bare, and must be no user's. */
const JOINED_KEY = 'espalier_entry';
const JOINED_WEIGHT = 'espalier_weight';

/** A weights table with one kind of entry in view: those with a value in `key`. */
interface WeightEntries {
  readonly source: Table;
  readonly key: TableColumn;
  readonly weight: string;
  /** What follows FROM for these entries, under the alias `e`. */
  readonly from: string;
}

export interface NamedWeights extends Weights {
  /** The weights table, if there is one. */
  readonly reads: readonly Table[];
  readonly isBalanced?: boolean;
}

/** The name is a table's, or else the word `balanced`. */
export async function findWeights(
  context: Context,
  name: QualifiedName | undefined,
  weighed: Weighable,
): Promise<NamedWeights> {
  if (!name) return { ...NO_WEIGHTS, reads: [] };
  const mayBeWord = !name.schema && name.name.text.toLowerCase() === 'balanced';
  const source = await findTable(context.engine, name).catch((error: EspalierError) =>
    mayBeWord && error.code === 'TABLE_NOT_FOUND' ? undefined : Promise.reject(error),
  );
  if (source) return { ...(await readWeights(context, source, weighed)), reads: [source] };
  if (!weighed.classes)
    throw errorAbout(name.name, 'INVALID_PARAMETER', 'A number has no classes to balance. Name a table of weights.');
  const rowWeight = await balancedWeightSql(context.engine, weighed.table, weighed.classes);
  return { ...NO_WEIGHTS, rowWeight, reads: [], isBalanced: true };
}

/** Every class gets the same total, and the rows weigh 1 on average. */
async function balancedWeightSql(engine: Engine, table: Table, column: TableColumn): Promise<string> {
  const { dialect } = engine;
  const value = classValueSql(dialect, column);
  const counts = await engine.query(
    `SELECT ${value}, count(*) FROM ${fromTable(dialect, table)} WHERE ${value} IS NOT NULL GROUP BY ${value} LIMIT ${LIMITS.classes + 1}`,
  );
  const perClass = counts.reduce((rows, [, count]) => rows + Number(count), 0) / counts.length;
  return weightByClassSql(
    dialect,
    value,
    counts.map(([label, count]) => [label, perClass / Number(count)]),
  );
}

const classValueSql = (dialect: Dialect, column: TableColumn): string =>
  (column.type.kind === 'float' ? numberSql : labelSql)(dialect, column);

async function readWeights(context: Context, source: Table, weighed: Weighable): Promise<Weights> {
  const { engine } = context;
  const { dialect } = engine;
  const weightColumn = requireColumn(source, 'WEIGHT');
  checkType({ column: weightColumn, nominal: false });
  const weight = numberSql(dialect, weightColumn, 'e');
  const kinds = ['ID', 'CLASS', 'COLUMNNAME'].map((name): WeightEntries | undefined => {
    const key = optionalColumn(source, name);
    return (
      key && {
        source,
        key,
        weight,
        from: `${fromTable(dialect, source, 'e')} WHERE ${columnSql(dialect, key, 'e')} IS NOT NULL`,
      }
    );
  });
  await checkEntries(
    engine,
    source,
    weight,
    kinds.flatMap((kind) => (kind ? [kind.key] : [])),
  );
  const used = async (entries?: WeightEntries): Promise<boolean> =>
    entries !== undefined && Number((await engine.query(`SELECT count(*) FROM ${entries.from}`))[0][0]) > 0;
  const [byId, byClass, byColumn] = [await used(kinds[0]), await used(kinds[1]), await used(kinds[2])].map((any, i) =>
    any ? kinds[i] : undefined,
  );

  if (byClass && !weighed.classes) {
    throw errorAbout(source.written, 'INVALID_DATA', 'A regression has no classes to weigh. Weigh rows by ID instead.');
  }
  if (byColumn && !weighed.takesColumnWeights) {
    throw errorAbout(
      source.written,
      'INVALID_DATA',
      'Column weights affect growth only. Remove the COLUMNNAME entries.',
    );
  }
  const ofIds = byId && (await joinEntries(context, byId, weighed.table, await weighed.id()));
  const ofClasses =
    byClass && weighed.classes && (await classWeightSql(context, byClass, weighed.table, weighed.classes));
  const factors = [ofIds && `coalesce(${JOINED_WEIGHT}, 1)`, ofClasses].filter((factor) => factor !== undefined);
  return {
    joins: ofIds ? `LEFT ${ofIds}` : '',
    rowWeight: factors.length > 0 ? `(${factors.join(' * ')})` : undefined,
    arePositive: byId && !byClass && Number((await engine.query(`SELECT min(${weight}) FROM ${byId.from}`))[0][0]) > 0,
    ofColumns: byColumn ? await columnWeights(context, byColumn, weighed.table) : new Map(),
  };
}

async function checkEntries(
  engine: Engine,
  source: Table,
  weight: string,
  keys: readonly TableColumn[],
): Promise<void> {
  if (keys.length === 0) {
    throw errorAbout(
      source.written,
      'COLUMN_NOT_FOUND',
      'The table needs an ID, CLASS or COLUMNNAME column beside WEIGHT.',
    );
  }
  const { dialect } = engine;
  const named = keys.map((key) => `CASE WHEN ${columnSql(dialect, key, 'e')} IS NULL THEN 0 ELSE 1 END`).join(' + ');
  const entryName = `coalesce(${keys.map((key) => labelSql(dialect, key, 'e')).join(', ')})`;
  const [bad] = await engine.query(`
    SELECT ${entryName}, ${weight}, ${named} FROM ${fromTable(dialect, source, 'e')}
    WHERE ${named} <> 1 OR coalesce(${weight}, -1) < 0 ORDER BY ${entryName} LIMIT 1`);
  if (!bad) return;
  const [name, value, namedCount] = bad;
  const entry = name === null ? 'An entry' : `The entry for '${shorten(String(name))}'`;
  const problem =
    Number(namedCount) === 1
      ? `has ${value === null ? 'no weight' : `the weight ${value}`}. A weight must be a number of at least 0`
      : `must fill exactly one of ID, CLASS and COLUMNNAME, but fills ${namedCount}`;
  throw errorAbout(source.written, 'INVALID_DATA', `${entry} ${problem}.`);
}

/** Checks the entries, and gives the JOIN that adds each row's weight to the table. */
async function joinEntries(
  context: Context,
  { source, key, weight, from }: WeightEntries,
  table: Table,
  column: TableColumn,
): Promise<string> {
  const { engine } = context;
  const { dialect } = engine;
  const entryKey = joinKeySql(dialect, key, column, 'e');
  const areIntegers = key.type.kind === 'integer' && column.type.kind === 'integer';
  const { rows: all, distinctSql } = await countKeys(engine, from, entryKey, areIntegers);
  const [[distinct]] = await engine.query(`SELECT ${distinctSql(entryKey)} FROM ${from}`);
  if (Number(distinct) < all) {
    const label = `min(${labelSql(dialect, key, 'e')})`;
    const [repeated] = await engine.query(
      `SELECT ${label} FROM ${from} GROUP BY ${entryKey} HAVING count(*) > 1 ORDER BY ${label} LIMIT 1`,
    );
    if (repeated) throw repeatedEntry(source, String(repeated[0]));
  }
  const entries = `SELECT ${entryKey} AS ${JOINED_KEY}, ${weight} AS ${JOINED_WEIGHT} FROM ${from}`;
  const join = `JOIN (${entries}) AS entries ON ${joinKeySql(dialect, column, key, '')} = ${JOINED_KEY}`;
  const [[matched]] = await engine.query(
    `SELECT ${distinctSql(joinKeySql(dialect, column, key))} FROM ${fromTable(dialect, table)} ${join}`,
  );
  noteUnmatched(context, source, all - Number(matched), `value of ${showIdentifier(column.name)}`);
  return join;
}

/** Classes are few, so their weights are written out. That leaves the one join that every engine allows to the ids. */
async function classWeightSql(
  context: Context,
  entries: WeightEntries,
  table: Table,
  column: TableColumn,
): Promise<string> {
  const { dialect } = context.engine;
  const join = await joinEntries(context, entries, table, column);
  const value = classValueSql(dialect, column);
  const weights = await context.engine.query(
    `SELECT ${value}, min(${JOINED_WEIGHT}) FROM ${fromTable(dialect, table)} ${join} GROUP BY ${value} LIMIT ${LIMITS.classes + 1}`,
  );
  return weightByClassSql(dialect, value, weights);
}

function weightByClassSql(dialect: Dialect, value: string, weights: readonly Value[][]): string {
  enforceLimit(weights.length, LIMITS.classes, 'classes with a weight', 'Merge classes, or use REGTREE for a number.');
  const arms = weights.map(([label, weight]) => {
    const literal = typeof label === 'number' ? dialect.double(label) : dialect.text(String(label));
    return `WHEN ${value} = ${literal} THEN ${dialect.double(Number(weight))}`;
  });
  return arms.length > 0 ? `CASE ${arms.join(' ')} ELSE ${dialect.double(1)} END` : dialect.double(1);
}

async function columnWeights(
  context: Context,
  { source, key, weight, from }: WeightEntries,
  table: Table,
): Promise<Map<TableColumn, number>> {
  const entries = await context.engine.query(
    `SELECT ${labelSql(context.engine.dialect, key, 'e')}, ${weight} FROM ${from}`,
  );
  const weights = new Map<TableColumn, number>();
  for (const [name, value] of entries) {
    const column = optionalColumn(table, String(name));
    if (column && weights.has(column)) throw repeatedEntry(source, column.name);
    if (column) weights.set(column, Number(value));
  }
  noteUnmatched(context, source, entries.length - weights.size, 'column');
  return weights;
}

function repeatedEntry(source: Table, name: string): Error {
  return errorAbout(source.written, 'INVALID_DATA', `There is more than one entry for '${shorten(name)}'. Keep one.`);
}

function noteUnmatched(context: Context, source: Table, count: number, what: string): void {
  if (count > 0)
    context.notice(`${counted(count, 'entry', 'entries')} of ${showIdentifier(source.name)} matched no ${what}.`);
}
