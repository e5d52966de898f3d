// The SYSSTAT views: the engine's objects, each with its latest row in a store.
import { isWord, type Token, tokenize, unquote } from '../../sql/tokens.js';
import { type Figure, type ObjectKind, UNKNOWN } from './entries.js';

export interface ViewLayout {
  readonly kind: ObjectKind;
  readonly names: readonly string[];
  readonly figures: Readonly<Record<string, Figure>>;
}

export const VIEWS = {
  TABLES: {
    kind: 'T',
    names: ['TABSCHEMA', 'TABNAME'],
    figures: { CARD: 'numrows', NPAGES: 'numblks', AVGROWSIZE: 'avgrlen' },
  },
  COLUMNS: {
    kind: 'C',
    names: ['TABSCHEMA', 'TABNAME', 'COLNAME'],
    figures: { COLCARD: 'distcnt', NUMNULLS: 'nullcnt', AVGCOLLEN: 'avgclen' },
  },
  INDEXES: {
    kind: 'I',
    names: ['INDSCHEMA', 'INDNAME', 'TABSCHEMA', 'TABNAME'],
    figures: { INDCARD: 'numrows', NLEAF: 'numlblks', FULLKEYCARD: 'numdist' },
  },
} as const satisfies Record<string, ViewLayout>;

export type FigureView = keyof typeof VIEWS;
export const FIGURE_VIEWS = Object.keys(VIEWS) as FigureView[];

export const COLDIST_COLUMNS = ['TYPE', 'SEQNO', 'COLVALUE', 'VALCOUNT', 'DISTCOUNT'];

export type ViewName = FigureView | 'COLDIST' | 'HISTORY';
/** Where the last one is missing, the others are those of the first release. */
export const VIEW_NAMES: readonly ViewName[] = [...FIGURE_VIEWS, 'COLDIST', 'HISTORY'];

/** All but the functions are what may follow FROM. */
export interface ViewSource {
  /** The engine's objects: `table_id`, `object_key` and the view's names, in lower case. */
  readonly objects: Readonly<Record<FigureView, string>>;
  /** Whether `objects` also has figures and their `saved_at`, for objects that the stores know nothing of. */
  readonly hasFigures?: boolean;
  /** The latest rows of the stores. */
  readonly stored: string;
  /** As `versionRows` gives them. */
  readonly versions: string;
  /** A column's `table_id` and `object_key`, with each of its rows of COLDIST. */
  readonly distributions: string;
  /** A name as the views show it. */
  shown(sql: string): string;
  /** Microseconds since 1970 as a timestamp. */
  time(sql: string): string;
}

export function viewSql(view: ViewName, source: ViewSource): string {
  const { objects, stored, shown, time, hasFigures } = source;
  const selectFrom = (of: FigureView, columns: readonly string[]): string => {
    const names = VIEWS[of].names.map((name) => `${shown(`o.${name}`)} AS ${name}`);
    return `SELECT ${[...names, ...columns].join(', ')} FROM (${objects[of]}) AS o`;
  };
  if (view === 'HISTORY') {
    const columns = [`${time('s.saved_at')} AS STATS_TIME`, 's.operation AS OPERATION', 's.version_rows AS CARD'];
    return `${selectFrom('TABLES', columns)} JOIN ${source.versions} AS s ON s.table_id = o.table_id`;
  }
  const sameObject = 's.table_id = o.table_id AND s.object_key = o.object_key';
  if (view === 'COLDIST') {
    const columns = COLDIST_COLUMNS.map((name) => `s.${name} AS ${name}`);
    return `${selectFrom('COLUMNS', columns)} JOIN ${source.distributions} AS s ON ${sameObject}`;
  }
  const { kind, figures }: ViewLayout = VIEWS[view];
  const columns = Object.entries(figures).map(
    ([name, figure]) =>
      `CASE WHEN s.kind IS NULL THEN ${hasFigures ? `o.${figure}` : UNKNOWN} ELSE s.${figure} END AS ${name}`,
  );
  const savedAt = `CASE WHEN s.numrows >= 0 THEN s.saved_at ${hasFigures ? 'WHEN s.kind IS NULL THEN o.saved_at' : ''} END`;
  if (view === 'TABLES') columns.push(`${time(savedAt)} AS STATS_TIME`);
  return `${selectFrom(view, columns)} LEFT JOIN ${stored} AS s ON ${sameObject} AND s.kind = '${kind}'`;
}

interface Mention {
  readonly view: ViewName;
  readonly start: number;
  readonly end: number;
}

/** The places where a statement reads `SYSSTAT.view`. One that creates or drops it, as a dump does, is left alone. */
export function viewsIn(sql: string): Mention[] {
  const nameOf = (token?: Token): string | undefined =>
    token && (token.kind === 'quoted' ? unquote(token.text) : token.text).toUpperCase();
  const tokens = [...tokenize(sql)];
  return tokens.flatMap((token, at) => {
    if (nameOf(token) !== 'SYSSTAT' || tokens[at + 1]?.text !== '.') return [];
    if (isWord(tokens[at - 1], 'VIEW') || isWord(tokens[at - 1], 'EXISTS')) return [];
    const view = VIEW_NAMES.find((name) => name === nameOf(tokens[at + 2]));
    return view ? { view, start: token.start, end: tokens[at + 2].end } : [];
  });
}

export function renameViews(sql: string, nameOf: (view: ViewName) => string): string {
  return viewsIn(sql).reduceRight(
    (text, { view, start, end }) => text.slice(0, start) + nameOf(view) + text.slice(end),
    sql,
  );
}
