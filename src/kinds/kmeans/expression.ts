import { restrictedTo } from '../../algorithms/kmeans/metric.js';
import type { Dialect } from '../../engines/dialect.js';
import { centreLiterals, chainSql, gapSql } from '../../engines/queries/nearest.js';
import { LEAST_BYTES_A_TERM, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import { replaceTokens } from '../../sql/rewrite.js';
import type { KmeansModel } from './model.js';
import { allPatterns } from './scoring-sql.js';
import { centreSearch, valueName } from './search.js';

/** Gives the id of the nearest centre, or NULL for a row in which every input is missing. */
export function expression(dialect: Dialect, model: KmeansModel, requireRoom: (bytes: number) => void): string {
  const { metric, clusters } = model;
  requireRoom(clusters.length * model.inputs.length * LEAST_BYTES_A_TERM);
  const fields = model.inputs.map((input) => trainedField(dialect, input));
  const operands = fields.map((field) => unqualifiedOperand(dialect, field));
  let bytes = 0;
  const nearestOn = (inputs: readonly number[]): string => {
    const pick = <Item>(items: readonly Item[]): Item[] => inputs.map((input) => items[input]);
    const centres = clusters.map(({ centre }) => pick(centre));
    const search = centreSearch(
      dialect,
      restrictedTo(metric, inputs),
      centres,
      pick(fields),
      new Set(metric.correlations ? [] : inputs),
    );
    // An expression cannot name a value, so each name is written out.
    const named = new Map(pick(operands).map((operand, at) => [valueName(at), `(${operand})`]));
    const spelled = (sql: string): string => replaceTokens(sql, ({ text }) => named.get(text));
    for (const [name, sql] of search.layers.slice(1).flatMap(Object.entries)) named.set(name, `(${spelled(sql)})`);
    const gaps = centreLiterals(dialect, search).map((centre) => {
      const gap = spelled(gapSql(search, centre));
      bytes += gap.length;
      requireRoom(bytes);
      return gap;
    });
    return dialect.nearest.firstLeast(gaps);
  };
  const present = (inputs: readonly number[], operator: string): string =>
    chainSql(
      inputs.map((input) => `${operands[input]} IS NOT NULL`),
      operator,
    );
  // Each set of inputs comes before its subsets, so the first that a row has in full is the row's own.
  const arms = metric.correlations
    ? allPatterns(fields.length)
        .slice(0, -1)
        .map((inputs) => [present(inputs, 'AND'), nearestOn(inputs)])
    : [[present([...fields.keys()], 'OR'), nearestOn([...fields.keys()])]];
  return `CASE ${arms.map(([test, cluster]) => `WHEN ${test} THEN ${cluster}`).join(' ')} ELSE NULL END`;
}
