// In Db2's dialect, a name that needs no quotes is in upper case wherever a routine gives it as a value.
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Column } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { words } from '../sql/tokens.js';

/** The columns of routines' tables and results that hold names. A routine with another such column adds it here. */
const NAME_COLUMNS = words(`COLUMNNAME COLNAME OTHERCOLUMN VAR_NAME PREDICTED_NAME ROW_NAME COL_NAME ATTNAME ATTRIBUTE
  FAC_EXPRESSION VARXNAME VARYNAME MODELNAME MODELSCHEMA`);

/** NAME holds a column's name only in a table that has one of these. */
const BESIDE_NAME = words('COLNO COLROLE');

const WHOLE = /^.+$/gs;
/** As in `age^2*town=a`. */
const IN_TERM = /(?<=^|\*)\w+(?=$|[*=^])/g;
const IN_QUOTES = /(?<=^")\w+(?="$)/g;

/** Where the names are in the cells of those columns that hold more than a name. */
const PATTERNS: Readonly<Record<string, RegExp>> = {
  FAC_EXPRESSION: IN_TERM,
  ROW_NAME: IN_TERM,
  COL_NAME: IN_TERM,
  VARXNAME: IN_QUOTES,
  VARYNAME: IN_QUOTES,
};

const patternOf = ({ name }: Column): RegExp => PATTERNS[name.toUpperCase()] ?? WHOLE;

/** What to write for a name. One that is absent stays as it is. */
export type Spellings = ReadonlyMap<string, string>;

export const AS_THEY_ARE: Spellings = new Map();

/** A name as Db2 would hold it, in upper case if it needs no quotes, unless that is the name of one of its siblings. */
export function db2Name(dialect: Dialect, name: string, siblings: readonly { readonly name: string }[] = []): string {
  const upper = name.toUpperCase();
  const plain = showIdentifier(name) === name && dialect.fold(name) === name;
  return plain && !siblings.some((sibling) => sibling.name === upper) ? upper : name;
}

/** The places of the columns that hold names. */
export function nameColumns(columns: readonly Column[]): number[] {
  const names = columns.map(({ name }) => name.toUpperCase());
  return [...names.keys()].filter(
    (at) => NAME_COLUMNS.has(names[at]) || (names[at] === 'NAME' && names.some((name) => BESIDE_NAME.has(name))),
  );
}

/** Db2's spellings of the names in some rows. Names that differ in case alone stay apart. */
export function db2Spellings(
  dialect: Dialect,
  columns: readonly Column[],
  rows: readonly (readonly unknown[])[],
): Spellings {
  const cells = nameColumns(columns).flatMap((at) =>
    rows.flatMap(({ [at]: cell }) => (typeof cell === 'string' ? (cell.match(patternOf(columns[at])) ?? []) : [])),
  );
  const names = [...new Set(cells)];
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name.toUpperCase(), (counts.get(name.toUpperCase()) ?? 0) + 1);
  const changed = names.filter((name) => counts.get(name.toUpperCase()) === 1 && db2Name(dialect, name) !== name);
  return new Map(changed.map((name) => [name, name.toUpperCase()]));
}

export function* respelled<Item>(
  columns: readonly Column[],
  rows: Iterable<readonly Item[]>,
  spellings: Spellings,
): Generator<(Item | string)[]> {
  const places = new Set(nameColumns(columns));
  const respell = (column: Column, cell: string): string =>
    cell.replace(patternOf(column), (name) => spellings.get(name) ?? name);
  for (const row of rows)
    yield row.map((cell, at) => (places.has(at) && typeof cell === 'string' ? respell(columns[at], cell) : cell));
}

/** The rows with their names as the connection's dialect has them. */
export function inDialect<Item>(
  { dialect, sqlDialect }: Engine,
  columns: readonly Column[],
  rows: Iterable<readonly Item[]>,
): Iterable<readonly (Item | string)[]> {
  if (sqlDialect !== 'db2' || nameColumns(columns).length === 0) return rows;
  const all = [...rows];
  return respelled(columns, all, db2Spellings(dialect, columns, all));
}
