// Telling the user of nominal values that training never saw.
import { counted, listOf } from '../base/wording.js';
import { countWhere, type Field } from '../columns/expressions.js';
import type { Context, Engine } from '../engines/engine.js';
import { testSql } from '../engines/queries/routing.js';
import { aggregateEach } from '../engines/queries/totals.js';
import { showIdentifier } from '../sql/names.js';
import { comparesAsNumber, operandSql } from './model-columns.js';

/** For each field, the rows whose value is not among its labels. A continuous field has no labels, and no such rows. */
export async function countUnseen(
  engine: Engine,
  from: string,
  fields: readonly Field[],
  labels: readonly (readonly string[])[],
): Promise<number[]> {
  const { dialect } = engine;
  const counts = await aggregateEach(engine, from, [...fields.entries()], ([at, field]) => {
    if (labels[at].length === 0) return [];
    const among = comparesAsNumber(field) ? labels[at].map(Number) : labels[at];
    return [countWhere(testSql(dialect, operandSql(dialect, field), { test: { among } }, false))];
  });
  return counts.map(([count = 0]) => count);
}

export function noteUnseen(context: Context, fields: readonly Field[], rows: readonly number[]): void {
  const counts = fields.flatMap(({ column }, at) =>
    rows[at] > 0 ? `${counted(rows[at], 'row')} in ${showIdentifier(column.name)}` : [],
  );
  if (counts.length > 0) context.notice(`Values that training never saw were taken as missing: ${listOf(counts)}.`);
}
