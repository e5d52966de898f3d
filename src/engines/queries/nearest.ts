// Finding each row's nearest centre. Every engine needs its own way to name a value so that it is computed once, and
// to loop over centres, or the SQL would grow with the square of their number.
import { batches } from '../../base/collections.js';
import { TIE } from '../../base/floats.js';
import { selectList } from '../../sql/rewrite.js';
import type { Dialect } from '../dialect.js';
import { type Column, INTEGER } from '../types.js';

/** Expressions by name. A name can hide a table's column on ClickHouse, so all start with `km_`. */
export type Layer = Readonly<Record<string, string>>;

/** The number of the row's centre, from 1: the lowest of those that are tied for the least gap. */
export const NEAREST = 'km_nearest';
/** The least gap. */
export const GAP = 'km_gap';

export interface NearestSearch {
  /** The first layer reads the table, and each other one the layers before it. */
  readonly layers: readonly Layer[];
  /** The centres' coordinates, as DOUBLE or VARCHAR. */
  readonly columns: readonly Column[];
  readonly centres: readonly (readonly (number | string)[])[];
  /** The row's first coordinates. Each adds its squared difference from the centre's to the gap. */
  readonly squared: readonly string[];
  /** What the other coordinates add, given the centre's as expressions. No term is ever NULL. */
  otherTerms(coordinates: readonly string[]): string[];
}

export interface NearestQuery {
  /** All that follows FROM, with any WHERE. */
  readonly from: string;
  /** More to read from the table. */
  readonly carried?: Layer;
  /** Repeats each row, numbering the copies from 0. */
  readonly repeat?: { readonly times: number; readonly as: string };
  readonly selected: readonly string[];
  /** GROUP BY, ORDER BY and LIMIT. With these, nothing that is selected may have an alias. */
  readonly clauses?: string;
}

export interface NearestSql {
  /** With more coordinates than this among the centres, rows are scored more quickly in memory. */
  readonly mostQuickTerms?: number;
  /** How many terms the engine has to plan for each centre that is spelled out. */
  termsPerCentre?(search: NearestSearch): number;
  /** The search's last layers, with a sum written out for each centre. That is quickest while there are few. */
  spelledOut(dialect: Dialect, search: NearestSearch): Layer[];
  /** The same from one sum and the centres as data. */
  looped(dialect: Dialect, search: NearestSearch): Layer[];
  /** An expression that repeats its row with each number from 0 to `count - 1`. */
  eachUpTo(count: number): string;
  /** The whole SELECT. `cellsPerRow` is how many values a loop holds for a row, or 0 without one. */
  select(layers: readonly Layer[], query: NearestQuery, cellsPerRow: number): string;
  /** As one expression: the place, from 1, of the first of some gaps that ties with the least. */
  firstLeast(gaps: readonly string[]): string;
}

export const GAPS = 'km_gaps';

/** Engines limit how deep an expression nests, so a long chain is a chain of shorter ones. */
const OPERANDS_PER_CHAIN = 24;

/** Joins any number of operands with `+`, `AND` or `OR`. */
export function chainSql(operands: readonly string[], operator: string): string {
  if (operands.length <= OPERANDS_PER_CHAIN) return `(${operands.join(` ${operator} `)})`;
  const groups = [...batches(operands, OPERANDS_PER_CHAIN)].map((group) => chainSql(group, operator));
  return chainSql(groups, operator);
}

export function squareSql(difference: string): string {
  return `(${difference}) * (${difference})`;
}

/** The gap from the row to a centre whose coordinates are these expressions. */
export function gapSql({ squared, otherTerms }: NearestSearch, coordinates: readonly string[]): string {
  const squares = squared.map((own, axis) => squareSql(`${own} - ${coordinates[axis]}`));
  return chainSql([...squares, ...otherTerms(coordinates.slice(squared.length))], '+');
}

/** Each centre's coordinates as literals. */
export function centreLiterals(dialect: Dialect, { centres }: NearestSearch): string[][] {
  return centres.map((centre) =>
    centre.map((cell) => (typeof cell === 'number' ? dialect.double(cell) : dialect.text(cell))),
  );
}

export function isTied(gap: string, least = GAP): string {
  return `${gap} <= ${least} * ${1 + 2 * TIE}`;
}

/** A subquery for each layer. `innermost` follows the FROM of the one that reads the table. */
export function nestedSelect([first, ...layers]: readonly Layer[], query: NearestQuery, innermost = ''): string {
  const names = Object.keys(first);
  let rows = `SELECT ${selectList(first)} FROM ${query.from} ${innermost}`;
  for (const layer of layers) {
    rows = `SELECT ${names.join(', ')}, ${selectList(layer)} FROM (${rows}) AS km_rows`;
    names.push(...Object.keys(layer));
  }
  return `SELECT ${query.selected.join(', ')} FROM (${rows}) AS km_rows ${query.clauses ?? ''}`;
}

/** A column for each gap, and a CASE over them. */
export function gapColumns(gaps: readonly string[]): Layer[] {
  const names = gaps.map((_, index) => `${GAP}${index + 1}`);
  return [
    Object.fromEntries(names.map((name, index) => [name, gaps[index]])),
    { [GAP]: `least(${names.join(', ')})` },
    { [NEAREST]: `CASE ${names.map((name, index) => `WHEN ${isTied(name)} THEN ${index + 1}`).join(' ')} END` },
  ];
}

/** The centres as a table `c`, numbered by `place`. */
export function centreTable(dialect: Dialect, { columns, centres }: NearestSearch): string {
  const rows = centres.map((centre, index) => [index + 1, ...centre]);
  return `${dialect.inlineTable([{ name: 'place', type: INTEGER }, ...columns], rows)} AS c`;
}

export function unnestUpTo(count: number): string {
  return `unnest(ARRAY[${[...Array(count).keys()].join(', ')}])`;
}

const MOST_SPELLED_CENTRES = 100;
const MOST_SPELLED_TERMS = 1000;

/** All the layers of a search, the last of which define `NEAREST` and `GAP`. See `NearestSql.select` for `cellsPerRow`. */
export function planSearch(dialect: Dialect, search: NearestSearch): { layers: Layer[]; cellsPerRow: number } {
  const sql = dialect.nearest;
  const { centres, columns, layers } = search;
  const terms = centres.length * (sql.termsPerCentre?.(search) ?? columns.length);
  const few = centres.length === 1 || (centres.length <= MOST_SPELLED_CENTRES && terms <= MOST_SPELLED_TERMS);
  const found = (few ? sql.spelledOut : sql.looped)(dialect, search);
  return { layers: [...layers, ...found], cellsPerRow: few ? 0 : centres.length * columns.length };
}

/** A SELECT whose expressions may use the names that the search's layers define, and `NEAREST` and `GAP`. */
export function selectNearest(dialect: Dialect, search: NearestSearch, query: NearestQuery): string {
  const {
    layers: [first, ...others],
    cellsPerRow,
  } = planSearch(dialect, search);
  const repeats = query.repeat ? [{ [query.repeat.as]: dialect.nearest.eachUpTo(query.repeat.times) }] : [];
  return dialect.nearest.select([{ ...first, ...query.carried }, ...others, ...repeats], query, cellsPerRow);
}
