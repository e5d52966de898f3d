// Ids for a table that has none. The call works on a copy that has them as further columns, so kinds do not notice.
import { EspalierError } from '../base/errors.js';
import { type Dialect, sortKey } from '../engines/dialect.js';
import type { Context, Engine } from '../engines/engine.js';
import { BIGINT, type TableColumn } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { idText, keySql, numberSql } from './expressions.js';
import { DERIVED_ID, heldRows, ROW_NUMBER } from './held-rows.js';
import { fieldWithRole, inputsOf, type RoledField } from './roles.js';
import { columnSql, fromTable, latestCopy, type Table } from './tables.js';

const HASH = 'espalier_hash';

/** A hash has 52 bits, which leaves a BIGINT 11 for the number among equals. A larger one runs on into unused ids. */
const HASHES = 2 ** 52;
const IDS_PER_HASH = 2 ** 11;
/** PostgreSQL's functions take 100 arguments, and its sorts and select lists share some 1,600 expressions. */
const VALUES_PER_CONCAT = 40;
const MOST_EXPRESSIONS = 1600;

export interface IdentifiedRows {
  readonly table: Table;
  readonly id: TableColumn;
}

/**
 * The id to train with: the column that has that role, or else one that no row order and no engine changes.
 * Training that draws no rows never reads its id, and is spared the copy.
 */
export async function trainingIds(
  context: Context,
  table: Table,
  fields: readonly RoledField[],
  drawsRows = true,
): Promise<IdentifiedRows> {
  if (fields.some(({ role }) => role === 'id')) return { table, id: fieldWithRole(fields, 'id').column };
  const { engine } = context;
  const { dialect } = engine;
  const inputs = inputsOf(fields);
  const likelyId = inputs.find(({ column, isNamed }) => !isNamed && column.name.toLowerCase() === 'id');
  if (likelyId) {
    const name = showIdentifier(likelyId.column.name);
    context.notice(
      `The call names no id, so the column ${name} is an input. If it only tells rows apart, add id=${name}.`,
    );
  }
  if (!drawsRows) return { table, id: addedId(dialect, DERIVED_ID) };
  const used = fields.filter((field) => field.role === 'target' || inputs.includes(field)).map(({ column }) => column);
  return withAddedId(engine, table, DERIVED_ID, () => {
    const hashed = `SELECT ${everyColumn(dialect, table)}, ${hashSql(dialect, used)} AS ${HASH} FROM ${fromTable(dialect, table)}`;
    const numbered = dialect.rows.numberedWithin(hashed, HASH, tieBreakers(dialect, table, used));
    const id = `${HASH} * ${IDS_PER_HASH} + (espalier_place - 1)`;
    return `SELECT ${everyColumn(dialect, table)}, ${id} AS ${DERIVED_ID} FROM ${numbered} AS t`;
  });
}

/** The table with a number for each row, by which scores are matched to the rows that they belong to. */
export function numberedRows(engine: Engine, table: Table): Promise<IdentifiedRows> {
  const { dialect } = engine;
  return withAddedId(
    engine,
    table,
    ROW_NUMBER,
    () => `SELECT ${everyColumn(dialect, table)} FROM ${fromTable(dialect, table)}`,
  );
}

export function needsId(what: string): EspalierError {
  return new EspalierError(
    'MISSING_PARAMETER',
    `${what} need an id. Name the column that tells the rows apart, as in id=name.`,
  );
}

async function withAddedId(engine: Engine, table: Table, name: string, select: () => string): Promise<IdentifiedRows> {
  const { dialect } = engine;
  const id = addedId(dialect, name);
  const present = latestCopy(engine, table);
  if (present.addedIds?.includes(name)) return { table: { ...present, ...asWritten(table) }, id };
  const numbered = `SELECT *, ${dialect.rows.number} AS ${ROW_NUMBER} FROM (${select()}) AS unnumbered`;
  const heldIn = await engine.createWorkTableAs(await engine.catalog.currentSchema(), numbered);
  const copy = { ...table, heldIn, addedIds: [name, ROW_NUMBER] };
  heldRows(engine).copies.push(copy);
  return { table: copy, id };
}

const addedId = (dialect: Dialect, name: string): TableColumn => ({
  name,
  type: BIGINT,
  nativeType: dialect.typeName(BIGINT),
});

/** Roles are kept by the identity of columns. */
const asWritten = ({ columns, written }: Table): Partial<Table> => ({ columns, written });

function everyColumn(dialect: Dialect, { columns }: Table): string {
  return columns.map((column) => `${columnSql(dialect, column)} AS ${dialect.identifier(column.name)}`).join(', ');
}

/** Only the columns that the model reads count, so that an ignored one changes nothing. */
function hashSql(dialect: Dialect, columns: readonly TableColumn[]): string {
  const bigint = dialect.typeName(BIGINT);
  const texts = columns.map((column) => {
    // Not every engine has truth values, or spells them alike.
    const asBit = (): string =>
      dialect.toLabel(`CAST(${numberSql(dialect, column)} AS ${bigint})`, {
        name: '',
        type: BIGINT,
        nativeType: bigint,
      });
    return `coalesce(${column.type.kind === 'boolean' ? asBit() : idText(dialect, column)}, ''), ','`;
  });
  const parts = Array.from(
    { length: Math.ceil(texts.length / VALUES_PER_CONCAT) },
    (_, at) => `concat(${texts.slice(at * VALUES_PER_CONCAT, (at + 1) * VALUES_PER_CONCAT).join(', ')})`,
  );
  const draw = dialect.draw(`concat('row:', ${parts.join(', ')})`);
  return `CAST(floor(${draw} * ${dialect.double(HASHES)}) AS ${bigint})`;
}

/** Rows of one hash may still differ: a float is hashed by its millionths, a text may hold a comma, and some columns not at all. */
function tieBreakers(dialect: Dialect, { columns }: Table, used: readonly TableColumn[]): string[] {
  const inexact = used.filter(({ type }) => type.kind === 'float' || type.kind === 'text');
  const others = columns.filter((column) => !used.includes(column) && column.type.kind !== 'composite');
  return [...inexact, ...others]
    .slice(0, Math.max(0, MOST_EXPRESSIONS - columns.length))
    .map((column) => sortKey(dialect, keySql(dialect, column, ''), column));
}
