// Mahalanobis distance has a matrix for each set of inputs that a row can have. A set is a list of indexes.
import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import type { Engine } from '../../engines/engine.js';
import { operandSql } from '../../models/model-columns.js';

/** Each costs a pass over the table. */
const MOST_PATTERNS = 256;
const PATTERNS = 'patterns of missing inputs, and distance=mahalanobis needs a matrix for each';

/** The sets that rows have. An empty table has none to give. */
export async function patternsIn(
  engine: Engine,
  from: string,
  fields: readonly Field[],
): Promise<number[][] | undefined> {
  const flags = fields.map(
    (field, input) => `CASE WHEN ${operandSql(engine.dialect, field)} IS NULL THEN 0 ELSE 1 END AS km_has${input}`,
  );
  const rows = await engine.query(`SELECT DISTINCT ${flags.join(', ')} FROM ${from} LIMIT ${MOST_PATTERNS + 1}`);
  enforceLimit(rows.length, MOST_PATTERNS, PATTERNS, 'Fill the gaps with IMPUTE_DATA, or score the table in parts.');
  return rows.length > 0 ? rows.map((row) => row.flatMap((flag, input) => (Number(flag) ? input : []))) : undefined;
}

/** Every set, the fullest first, for SQL that must score rows not yet seen. */
export function allPatterns(inputCount: number): number[][] {
  enforceLimit(2 ** inputCount, MOST_PATTERNS, `possible ${PATTERNS}`, 'Score into a table with PREDICT_KMEANS.');
  const inputs = [...Array(inputCount).keys()];
  return Array.from({ length: 2 ** inputCount }, (_, absent) => inputs.filter((input) => !((absent >> input) & 1)));
}
