// Oracle's `method_opt`, and the `FOR ...` clauses of DBMS_UTILITY's ANALYZE routines.
import { asEspalierError, EspalierError } from '../../../base/errors.js';
import { withCommas } from '../../../base/wording.js';
import type { StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import { Cursor } from '../../../sql/cursor.js';
import type { Name } from '../../../sql/names.js';
import { choose, showTable } from '../catalog/names.js';

const MOST_BUCKETS = 2048;

/** Histogram buckets. REPEAT keeps a histogram only where there is one. */
export type HistogramSize = number | 'AUTO' | 'REPEAT';

export interface ColumnClause {
  readonly columns: 'ALL' | 'INDEXED' | 'HIDDEN' | Name;
  readonly size: HistogramSize;
}

/** The keys of extended statistics: columns, each perhaps through one of the engine's own functions. */
export type Extension = readonly { readonly column: Name; readonly through?: string }[];

/** What to measure. Where two clauses cover a column, the later one counts. */
export interface MethodOpt {
  readonly table: boolean;
  readonly indexes: boolean;
  readonly clauses: readonly ColumnClause[];
  /** Created where the table lacks them. */
  readonly groups?: readonly Extension[];
}

export const EVERYTHING: MethodOpt = { table: true, indexes: true, clauses: [{ columns: 'ALL', size: 'AUTO' }] };
export const INDEX_ALONE: MethodOpt = { table: false, indexes: true, clauses: [] };

/** `key` is the parameter that gave the text. With `oneTable`, columns can be named. */
export function parseMethodOpt(key: string, text: string, oneTable: boolean): MethodOpt {
  return parseArgument(key, text, (cursor) => {
    const method = { table: false, indexes: false, clauses: [] as ColumnClause[], groups: [] as Extension[] };
    do {
      cursor.expect('FOR');
      if (cursor.accept('TABLE')) method.table = true;
      else if (cursor.accept('ALL', 'INDEXES') || cursor.accept('ALL', 'LOCAL', 'INDEXES')) method.indexes = true;
      else if (cursor.accept('ALL')) method.clauses.push(allColumns(cursor));
      else if (oneTable && cursor.accept('COLUMNS')) method.clauses.push(...namedColumns(cursor, key, method.groups));
      else throw cursor.unexpected(oneTable ? 'ALL, COLUMNS or TABLE' : 'ALL or TABLE');
      cursor.accept(',');
    } while (cursor.peek());
    return method;
  });
}

export function parseExtension(key: string, text: string): Extension {
  return parseArgument(key, text, (cursor) => readExtension(cursor, key));
}

function parseArgument<Parsed>(key: string, text: string, read: (cursor: Cursor) => Parsed): Parsed {
  try {
    const cursor = new Cursor(text);
    const parsed = read(cursor);
    cursor.expectEnd();
    return parsed;
  } catch (error) {
    throw new EspalierError('INVALID_PARAMETER', asEspalierError(error).message).within(key);
  }
}

export function readColumn(cursor: Cursor, origin: string): Name {
  return { quoted: cursor.peek()?.kind === 'quoted', text: cursor.identifier('a column'), origin };
}

/** `(a, b)`, or `(lower(a))`. */
export function readExtension(cursor: Cursor, origin: string): Extension {
  cursor.expect('(');
  const keys = cursor.list((): Extension[number] => {
    const isCall = cursor.peek(1)?.text === '(' && /^\w+$/.test(cursor.peek()?.text ?? '');
    if (!isCall) return { column: readColumn(cursor, origin) };
    const through = cursor.identifier('a function').toLowerCase();
    cursor.expect('(');
    const column = readColumn(cursor, origin);
    cursor.expect(')');
    return { column, through };
  });
  if (keys.length === 1 && !keys[0].through) throw cursor.unexpected('a second column');
  cursor.expect(')');
  return keys;
}

function allColumns(cursor: Cursor): ColumnClause {
  const columns = (['INDEXED', 'HIDDEN'] as const).find((word) => cursor.accept(word)) ?? 'ALL';
  cursor.expect('COLUMNS');
  return { columns, size: sizeOr(cursor, 'AUTO') };
}

/** Groups are added to `groups`. Their columns are measured too, since an analysis fills a group only along with them. */
function namedColumns(cursor: Cursor, origin: string, groups: Extension[]): ColumnClause[] {
  const usual = sizeOr(cursor, 'AUTO');
  const clauses: ColumnClause[] = [];
  do {
    const group = cursor.sees('(') ? readExtension(cursor, origin) : undefined;
    const names = group?.map(({ column }) => column) ?? [readColumn(cursor, origin)];
    const size = sizeOr(cursor, usual);
    if (group) groups.push(group);
    clauses.push(...names.map((columns) => ({ columns, size })));
    cursor.accept(',');
  } while (cursor.peek() && !cursor.sees('FOR'));
  return clauses;
}

function sizeOr(cursor: Cursor, otherwise: HistogramSize): HistogramSize {
  if (!cursor.accept('SIZE')) return otherwise;
  if (cursor.accept('AUTO') || cursor.accept('SKEWONLY')) return 'AUTO';
  if (cursor.accept('REPEAT')) return 'REPEAT';
  const buckets = Number(cursor.peek()?.text);
  if (!Number.isInteger(buckets) || buckets < 1 || buckets > MOST_BUCKETS) {
    throw cursor.unexpected(`AUTO, SKEWONLY, REPEAT or 1 to ${withCommas(MOST_BUCKETS)} buckets`);
  }
  cursor.take();
  return buckets;
}

export function columnsUnder({ columns }: Pick<ColumnClause, 'columns'>, table: StoredTable): readonly StoredColumn[] {
  switch (columns) {
    case 'ALL':
      return table.columns;
    case 'HIDDEN':
      return [];
    case 'INDEXED':
      return table.columns.filter(({ name }) => table.indexes.some((index) => index.columns.includes(name)));
    default:
      return [choose('column', columns, table.columns, showTable(table))];
  }
}
