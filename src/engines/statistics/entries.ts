/** The figures of a table, a column and an index, under the names of DBMS_STATS's parameters. */
export const FIGURES = {
  T: ['numrows', 'numblks', 'avgrlen', 'cachedblk', 'cachehit'],
  C: ['distcnt', 'density', 'nullcnt', 'avgclen'],
  I: ['numrows', 'numlblks', 'numdist', 'avglblk', 'avgdblk', 'clstfct', 'indlevel', 'guessq', 'cachedblk', 'cachehit'],
} as const;

export type ObjectKind = keyof typeof FIGURES;
export type Figure = (typeof FIGURES)[ObjectKind][number] | 'flags';

/** A figure that was never gathered, or was deleted. One that the engine cannot supply is null. */
export const UNKNOWN = -1;

/** Past this share of the rows, the number of distinct values is taken to grow with the table, as ANALYZE takes it. */
export const GROWING_SHARE = 0.1;

export type Figures = { readonly [Name in Figure]?: number | null };

/** What a planner holds for a column, exactly as it holds it. */
export interface PlannerColumn {
  /** The figures that this stood for. Where the entry's own differ, someone has changed them since. */
  readonly standsFor: Figures;
  readonly type: string;
  readonly nullShare: number;
  /** A count, or if negative a share of the rows. 0 is unknown. */
  readonly distinct: number;
  readonly width: number;
  /** Common values, histograms and the like, as text under the planner's names for them. */
  readonly distribution: Readonly<Record<string, string>>;
}

/** A row of SYSSTAT.COLDIST: a frequent value with its rows, or a quantile with the rows and values up to it. */
export interface DistributionRow {
  readonly type: 'F' | 'Q';
  readonly seqno: number;
  readonly valcount: number;
  readonly distcount: number | null;
  readonly colvalue: string;
}

/** What is kept beside the figures. It is stored as JSON, so its names are part of the format. */
export interface Detail {
  /** Of a table: its state and row count when it was gathered. */
  readonly gathered?: { readonly mark: string; readonly rows: number };
  /** Of a table: the engine's own analysis has replaced figures of ours with these. */
  readonly overwritten?: true;
  /** Of a table that is exported: the keys of each group that has extended statistics. */
  readonly groups?: readonly string[];
  /** Of a column: its least and greatest values. */
  readonly range?: readonly [string, string];
  readonly planner?: PlannerColumn;
  readonly coldist?: readonly DistributionRow[];
  /** Of an index: what the planner holds for each key that is an expression, by the key's position. */
  readonly expressions?: Readonly<Record<string, PlannerColumn>>;
  /** Of an exported index: the text of those expressions. */
  readonly definition?: string;
  /** Of a lock that is on: what the planner needs to take it off. */
  readonly held?: string;
}

/** The statistics of one object, or with kind L, a table's lock. A table and its lock have the key ''. Kind V has an operation as its key. */
export interface StatisticsEntry {
  readonly kind: ObjectKind | 'L' | 'V';
  readonly key: string;
  readonly figures: Figures;
  readonly detail: Detail;
}

export function blankEntry(kind: ObjectKind, key: string): StatisticsEntry {
  return { kind, key, figures: Object.fromEntries(FIGURES[kind].map((name) => [name, UNKNOWN])), detail: {} };
}

export function findEntry<Entry extends StatisticsEntry>(
  entries: readonly Entry[],
  { kind, key }: Pick<StatisticsEntry, 'kind' | 'key'>,
): Entry | undefined {
  return entries.find((entry) => entry.kind === kind && entry.key === key);
}

/** The entries, with `changed` in place of their namesakes. */
export function withEntries<Entry extends Pick<StatisticsEntry, 'kind' | 'key'>>(
  entries: readonly Entry[],
  changed: readonly Entry[],
): Entry[] {
  return [...new Map([...entries, ...changed].map((entry) => [entry.kind + entry.key, entry])).values()];
}

export function isKnown(figure: number | null | undefined): figure is number {
  return typeof figure === 'number' && figure >= 0;
}

export const densityOf = (distinct: number): number => (distinct > 0 ? 1 / distinct : Math.min(distinct, 0));
