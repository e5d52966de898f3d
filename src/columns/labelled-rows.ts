import { counted } from '../base/wording.js';
import type { Context } from '../engines/engine.js';
import { errorAbout, showIdentifier } from '../sql/names.js';
import { countWhere, type Field, keySql, labelSql, numberSql } from './expressions.js';
import type { CountedRows } from './read.js';
import { showTable, tableAsSubject } from './shown-table.js';
import { fromTable, type Table } from './tables.js';
import type { Weights } from './weights.js';

/** The rows that a tree learns from or is judged on: those with a target and a weight above 0. */
export interface LabelledRows extends CountedRows {
  readonly skipped: number;
  /** Absent when all rows weigh 1. */
  readonly weight?: string;
}

export async function labelledRows(
  context: Context,
  table: Table,
  target: Field,
  weights: Weights,
): Promise<LabelledRows> {
  const { dialect } = context.engine;
  const { column } = target;
  const timeLike = column.type.kind === 'date' || column.type.kind === 'timestamp';
  const hasTarget = `${(target.nominal ? (timeLike ? labelSql : keySql) : numberSql)(dialect, column)} IS NOT NULL`;
  const mayWeighNothing = weights.rowWeight && !weights.arePositive;
  const usable = mayWeighNothing ? `${hasTarget} AND ${weights.rowWeight} > 0` : hasTarget;
  const joined = `${fromTable(dialect, table)} ${weights.joins}`;
  const [counts] = await context.engine.query(
    `SELECT count(*), ${countWhere(hasTarget)}, ${countWhere(usable)} FROM ${mayWeighNothing ? joined : fromTable(dialect, table)}`,
  );
  const [all, labelled, count] = counts.map(Number);

  const [tableName, targetName] = [showTable(table), showIdentifier(column.name)];
  if (count === 0) {
    const lack =
      all === 0 ? 'is empty' : `has no row with ${labelled === 0 ? `a value in ${targetName}` : 'a weight above 0'}`;
    throw errorAbout(table.written, 'NO_ROWS', `${tableAsSubject(table)} ${lack}, so there is nothing to work on.`);
  }
  if (labelled < all)
    context.notice(`Skipped ${counted(all - labelled, 'row')} of ${tableName} with a missing ${targetName}.`);
  if (count < labelled) context.notice(`Skipped ${counted(labelled - count, 'row')} of ${tableName} with weight 0.`);
  return {
    from: count < all ? `${joined} WHERE ${usable}` : joined,
    count,
    skipped: all - count,
    weight: weights.rowWeight,
  };
}
