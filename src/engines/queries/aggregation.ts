import type { NearestSearch } from './nearest.js';
import type { Routing } from './routing.js';

/** Expressions by the names that later stages know them by. A name must differ from every other in the query. */
export type Named<Sql = string> = Readonly<Record<string, Sql>>;

/** A table of doubles, sorted by its first column. */
export interface Lookup {
  /** What must equal the first column: a whole number of at least 0. */
  readonly key: string;
  /** The names of the other columns. */
  readonly names: readonly string[];
  readonly rows: readonly (readonly number[])[];
}

/** For each value of a key, the positions in a spread whose rows are needed, both ascending. */
export interface Needed {
  readonly key: string;
  readonly pairs: readonly (readonly [key: number, position: number])[];
  /** Another way to get some of the lists' items: from those of the other lists, and constants for each position. */
  readonly shortcut?: { readonly constants: Named<readonly number[]>; readonly formulas: Named };
}

export interface Spread {
  /** Lists of one length. A row becomes one row for each position in them. */
  readonly spread: Named<readonly string[]>;
  /** An engine may leave out the other rows, so a later stage must drop them anyway. */
  readonly needed?: Needed;
  /**
   * Says that the items are whole numbers of 32 bits and that no group has rows of two positions, so that an engine
   * may group each position apart. The figures are the most groups, and the items of all rows together.
   */
  readonly apart?: { readonly groups: number; readonly items: number };
}

export type Stage =
  | { readonly define: Named }
  | { readonly keep: string }
  | Spread
  /** An inner join. */
  | { readonly match: Lookup };

export interface Aggregation {
  /** All that follows FROM, with any WHERE. */
  readonly from: string;
  /** Expressions over `from`. The stages see these and nothing else of it. */
  readonly columns: Named;
  /** If given, the stages also see the index of the row's leaf, as `grp`. */
  readonly routing?: Routing;
  /** In place of `routing`: `grp` is the number of the row's nearest centre. */
  readonly nearest?: NearestSearch;
  readonly stages: readonly Stage[];
  /** Names to group and sort by, which are the result's first columns. */
  readonly groups: readonly string[];
  readonly aggregates: readonly string[];
}
