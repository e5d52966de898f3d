// A work table whose rows are computed, and then computed again from themselves, without leaving the engine.
import type { Dialect } from './dialect.js';
import type { Named } from './queries/aggregation.js';
import { type Routing, routedRows } from './queries/routing.js';
import type { Column } from './types.js';

/** New values for some columns of each row. */
export interface RowFormulas {
  /** Each sees the names before it. The engine computes a name once, however often later ones use it. */
  readonly layers: readonly Named[];
  /** By column. */
  readonly results: Named;
}

/**
 * It belongs to a call, like any work table, and goes when that call fails. Its columns have plain names and no NULL.
 * However often it is updated, it takes the room of at most two copies of its rows.
 */
export interface UpdatableTable {
  /** What follows FROM to read it, until the next update. */
  readonly from: string;
  /** Adds a row for each of `from`. The first layer reads those rows, and every column needs a result. */
  insert(from: string, formulas: RowFormulas): Promise<void>;
  /** The formulas see the row's columns, and as `grp` the index at which it ends in `routing`. */
  update(formulas: RowFormulas, routing?: Routing): Promise<void>;
  drop(): Promise<void>;
}

export const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** Each name as the expression for itself. */
export const asThemselves = (names: readonly string[]): Named => Object.fromEntries(names.map((name) => [name, name]));

export function layeredSelect(
  dialect: Dialect,
  from: string,
  layers: readonly Named[],
  selected: readonly string[],
): string {
  return dialect.nearest.select(layers, { from, selected }, 0);
}

/** The SELECT for `UpdatableTable.insert`, with the table's columns in their order. */
export function insertedRows(
  dialect: Dialect,
  columns: readonly Column[],
  from: string,
  { layers, results }: RowFormulas,
): string {
  const selected = columns.map(({ name }) => results[name]);
  return layeredSelect(dialect, from, layers, selected);
}

/** A SELECT whose expressions may use what `read` takes from the table, and all that an update's formulas see. */
export function selectForUpdate(
  dialect: Dialect,
  from: string,
  read: Named,
  { layers, routing }: Pick<RowFormulas, 'layers'> & { readonly routing?: Routing },
  selected: readonly string[],
): string {
  if (!routing) return layeredSelect(dialect, from, [read, ...layers], selected);
  const routed = `${routedRows(dialect, routing, from, read)} AS routed`;
  return layeredSelect(dialect, routed, [asThemselves([...Object.keys(read), 'grp']), ...layers], selected);
}

/** Two tables that take turns to hold the rows. */
export interface TablePair {
  readonly dialect: Dialect;
  readonly columns: readonly Column[];
  /** What follows FROM for the whole of one table. */
  whole(side: number): string;
  /** The same for the part of it that is stored where `runOnParts` runs. */
  part(side: number): string;
  insert(side: number, select: string): Promise<unknown>;
  runOnParts(sql: string): Promise<unknown>;
  drop(): Promise<void>;
}

/** For an engine whose UPDATE would keep the old rows until the call ends, or that has none. */
export class AlternatingTable implements UpdatableTable {
  private side = 0;

  constructor(private readonly pair: TablePair) {}

  get from(): string {
    return this.pair.whole(this.side);
  }

  async insert(from: string, formulas: RowFormulas): Promise<void> {
    const { dialect, columns } = this.pair;
    await this.pair.insert(this.side, insertedRows(dialect, columns, from, formulas));
  }

  async update({ layers, results }: RowFormulas, routing?: Routing): Promise<void> {
    const { pair, side } = this;
    const names = namesOf(pair.columns);
    const selected = names.map((name) => results[name] ?? name);
    const rows = selectForUpdate(pair.dialect, pair.part(side), asThemselves(names), { layers, routing }, selected);
    await pair.runOnParts(`INSERT INTO ${pair.part(1 - side)} ${rows}`);
    await pair.runOnParts(`TRUNCATE TABLE ${pair.part(side)}`);
    this.side = 1 - side;
  }

  drop(): Promise<void> {
    return this.pair.drop();
  }
}
