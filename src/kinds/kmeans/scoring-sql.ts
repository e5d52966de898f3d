import { restrictedTo } from '../../algorithms/kmeans/metric.js';
import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import { outputColumn } from '../../columns/outputs.js';
import type { Engine } from '../../engines/engine.js';
import { chainSql, GAP, NEAREST, selectNearest } from '../../engines/queries/nearest.js';
import { operandSql } from '../../models/model-columns.js';
import { narrowed } from '../../sql/rewrite.js';
import type { KmeansModel } from './model.js';
import { centreSearch, valueName } from './search.js';

/** Rows to score, in a table that has the alias `t`. */
export interface ScoredRows {
  /** What follows FROM, without a WHERE. */
  readonly from: string;
  /** The expression to give as ID. */
  readonly id: string;
  /** The column for each of the model's inputs. */
  readonly fields: readonly Field[];
  /** The inputs that may be missing, as indexes. The others are quicker to measure. The default is all. */
  readonly incomplete?: readonly number[];
  /**
   * For mahalanobis alone, which has a matrix of its own for each: the sets of inputs that rows have.
   * Rows with another set are left out. The default is the set of all inputs.
   */
  readonly patterns?: readonly (readonly number[])[];
}

/** A SELECT of ID, CLUSTER_ID and DISTANCE. It needs no connection and reads no model table. */
export function scoringSql(engine: Pick<Engine, 'dialect'>, model: KmeansModel, rows: ScoredRows): string {
  const { dialect } = engine;
  const { metric } = model;
  const { fields } = rows;
  const all = fields.map((_, input) => input);
  const incomplete = new Set(metric.correlations ? [] : (rows.incomplete ?? all));
  const select = (from: string, inputs: readonly number[], scored?: string): string => {
    const pick = <Item>(items: readonly Item[]): Item[] => inputs.map((input) => items[input]);
    const centres = model.clusters.map(({ centre }) => pick(centre));
    const search = centreSearch(dialect, restrictedTo(metric, inputs), centres, pick(fields), incomplete);
    const ifScored = (sql: string): string => (scored ? `CASE WHEN ${scored} THEN ${sql} END` : sql);
    const selected = [
      outputColumn(dialect, 'ID', 'km_id'),
      outputColumn(dialect, 'CLUSTER_ID', ifScored(NEAREST)),
      outputColumn(dialect, 'DISTANCE', ifScored(metric.distance === 'manhattan' ? GAP : `sqrt(${GAP})`)),
    ];
    return selectNearest(engine.dialect, search, { from, carried: { km_id: rows.id }, selected });
  };
  const hasAny = (inputs: readonly number[]): string =>
    chainSql(
      inputs.map((input) => `${valueName(input)} IS NOT NULL`),
      'OR',
    );
  if (!metric.correlations) return select(rows.from, all, incomplete.size === all.length ? hasAny(all) : undefined);

  const selects = (rows.patterns ?? [all]).map((present) => {
    const tests = fields.map(
      (field, input) => `${operandSql(dialect, field)} IS ${present.includes(input) ? 'NOT ' : ''}NULL`,
    );
    const from = narrowed(rows.from, [chainSql(tests, 'AND')]);
    return present.length > 0 ? select(from, present) : select(from, [0], hasAny([0]));
  });
  return selects.join(' UNION ALL ');
}

// Mahalanobis distance has a matrix for each set of inputs that a row can have. A set is a list of indexes.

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
