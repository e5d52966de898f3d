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

export type ViewName = keyof typeof VIEWS;
export const VIEW_NAMES = Object.keys(VIEWS) as ViewName[];

export interface ViewSource {
  /** A query of the engine's objects: `table_id`, `object_key` and the view's names, in lower case. */
  readonly objects: string;
  /** What follows FROM for the latest rows of the stores. */
  readonly stored: string;
  /** A name as the view shows it. */
  shown(sql: string): string;
  /** Whether `objects` also has the figures, for objects that the stores know nothing of. */
  readonly hasFigures?: boolean;
}

export function viewSql(view: ViewName, { objects, stored, shown, hasFigures }: ViewSource): string {
  const { kind, names, figures }: ViewLayout = VIEWS[view];
  const columns = [
    ...names.map((name) => `${shown(`o.${name}`)} AS ${name}`),
    ...Object.entries(figures).map(
      ([name, figure]) =>
        `CASE WHEN s.kind IS NULL THEN ${hasFigures ? `o.${figure}` : UNKNOWN} ELSE s.${figure} END AS ${name}`,
    ),
  ];
  return `SELECT ${columns.join(', ')} FROM (${objects}) AS o
    LEFT JOIN ${stored} AS s ON s.table_id = o.table_id AND s.object_key = o.object_key AND s.kind = '${kind}'`;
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
