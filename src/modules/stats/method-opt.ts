// Oracle's `method_opt`, and the `FOR ...` clauses of DBMS_UTILITY's ANALYZE routines.
import { asEspalierError, EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import type { StoredColumn, StoredTable } from '../../engines/statistics/index.js';
import { Cursor } from '../../sql/cursor.js';
import type { Name } from '../../sql/names.js';
import { unquote } from '../../sql/tokens.js';
import { choose, showTable } from './names.js';

const MOST_BUCKETS = 2048;

/** Histogram buckets. REPEAT keeps a histogram only where there is one. */
export type HistogramSize = number | 'AUTO' | 'REPEAT';

export interface ColumnClause {
  readonly columns: 'ALL' | 'INDEXED' | 'HIDDEN' | Name;
  readonly size: HistogramSize;
}

/** What to measure. Where two clauses cover a column, the later one counts. */
export interface MethodOpt {
  readonly table: boolean;
  readonly indexes: boolean;
  readonly clauses: readonly ColumnClause[];
}

export const EVERYTHING: MethodOpt = { table: true, indexes: true, clauses: [{ columns: 'ALL', size: 'AUTO' }] };
export const INDEX_ALONE: MethodOpt = { table: false, indexes: true, clauses: [] };

/** `key` is the parameter that gave the text. With `oneTable`, columns can be named. */
export function parseMethodOpt(key: string, text: string, oneTable: boolean): MethodOpt {
  try {
    const cursor = new Cursor(text);
    const method = { table: false, indexes: false, clauses: [] as ColumnClause[] };
    do {
      cursor.expect('FOR');
      if (cursor.accept('TABLE')) method.table = true;
      else if (cursor.accept('ALL', 'INDEXES') || cursor.accept('ALL', 'LOCAL', 'INDEXES')) method.indexes = true;
      else if (cursor.accept('ALL')) method.clauses.push(allColumns(cursor));
      else if (oneTable && cursor.accept('COLUMNS')) method.clauses.push(...namedColumns(cursor, key));
      else throw cursor.unexpected(oneTable ? 'ALL, COLUMNS or TABLE' : 'ALL or TABLE');
      cursor.accept(',');
    } while (cursor.peek());
    return method;
  } catch (error) {
    throw new EspalierError('INVALID_PARAMETER', asEspalierError(error).message).within(key);
  }
}

function allColumns(cursor: Cursor): ColumnClause {
  const columns = (['INDEXED', 'HIDDEN'] as const).find((word) => cursor.accept(word)) ?? 'ALL';
  cursor.expect('COLUMNS');
  return { columns, size: sizeOr(cursor, 'AUTO') };
}

function namedColumns(cursor: Cursor, origin: string): ColumnClause[] {
  const size = sizeOr(cursor, 'AUTO');
  const clauses: ColumnClause[] = [];
  do {
    const token = cursor.peek();
    if (token?.kind !== 'word' && token?.kind !== 'quoted') throw cursor.unexpected('a column');
    cursor.take();
    const quoted = token.kind === 'quoted';
    const columns = { text: quoted ? unquote(token.text) : token.text, quoted, origin };
    clauses.push({ columns, size: sizeOr(cursor, size) });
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

export function columnsUnder({ columns }: ColumnClause, table: StoredTable): readonly StoredColumn[] {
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
