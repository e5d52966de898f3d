// Telling apart and carrying along the rows of a table that has no id.
import type { TableColumn } from '../types.js';

export interface RowSql {
  /** A BIGINT from 1 for each row of a subquery, in the order of reading. */
  readonly number: string;
  /**
   * A subquery with the columns of `select`, and as `espalier_place` each row's place from 1 among those that share
   * its value in the column `group`, when they are sorted by `keys`.
   */
  numberedWithin(select: string, group: string, keys: readonly string[]): string;
  /** One value that holds at least these columns of a table's row. */
  pack(alias: string, columns: readonly TableColumn[]): string;
  /** One of them again. */
  field(packed: string, columns: readonly TableColumn[], column: TableColumn): string;
}

export const numberingByWindows: Pick<RowSql, 'number' | 'numberedWithin'> = {
  number: 'row_number() OVER ()',
  numberedWithin(select, group, keys) {
    const order = keys.length > 0 ? ` ORDER BY ${keys.join(', ')}` : '';
    return `(SELECT *, row_number() OVER (PARTITION BY ${group}${order}) AS espalier_place FROM (${select}) AS unordered)`;
  },
};
