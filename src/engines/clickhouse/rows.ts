import type { RowSql } from '../queries/rows.js';
import { identifier } from './literals.js';

const number = 'toInt64(rowNumberInAllBlocks() + 1)';

export const clickHouseRows: RowSql = {
  number,
  /** Old servers have no window functions, so a row's place is its distance from the first of its group. */
  numberedWithin(select, group, keys) {
    const sorted = (columns: string, order: readonly string[], as: string): string =>
      `(SELECT *, ${number} AS ${as} FROM (SELECT ${columns} FROM (${select}) AS unordered ORDER BY ${order.join(', ')}) AS ordered)`;
    const firsts = `SELECT ${group}, min(espalier_rank) AS espalier_first FROM ${sorted(group, [group], 'espalier_rank')} AS ranked GROUP BY ${group}`;
    return `(SELECT *, espalier_position - espalier_first + 1 AS espalier_place
      FROM ${sorted('*', [group, ...keys], 'espalier_position')} AS positioned JOIN (${firsts}) AS firsts USING (${group}))`;
  },
  pack: (alias, columns) => `tuple(${columns.map(({ name }) => `${alias}.${identifier(name)}`).join(', ')})`,
  field: (packed, columns, column) => `tupleElement(${packed}, ${columns.indexOf(column) + 1})`,
};
