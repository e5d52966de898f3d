import { restrictedTo } from '../../algorithms/kmeans/metric.js';
import { nodesOf } from '../../algorithms/tree/tree.js';
import { enforceLimit } from '../../base/limits.js';
import type { Field } from '../../columns/expressions.js';
import { columnSql } from '../../columns/tables.js';
import type { Dialect } from '../../engines/dialect.js';
import { centreLiterals, chainSql, gapSql } from '../../engines/queries/nearest.js';
import { nestedCase } from '../../engines/queries/routing.js';
import { DOUBLE } from '../../engines/types.js';
import type { KmeansModel } from '../../kinds/kmeans/model.js';
import { allPatterns } from '../../kinds/kmeans/patterns.js';
import { centreSearch, valueName } from '../../kinds/kmeans/search.js';
import { predictionText, type TreeModel } from '../../kinds/tree/model.js';
import { routingOf } from '../../kinds/tree/routing.js';
import { replaceTokens } from '../../sql/rewrite.js';
import type { AnyModel } from '../any-model.js';
import { type ModelColumn, operandSql } from '../model-columns.js';

/** No node of a tree, and no input of a centre, takes fewer. */
const LEAST_BYTES_A_PART = 10;

/** One expression over the training table's column names, which gives a row's class, value or cluster. */
export function modelAsSql(dialect: Dialect, model: AnyModel): string {
  const requireRoom = (bytes: number): void =>
    enforceLimit(
      bytes,
      dialect.mostStatementBytes,
      'bytes in the expression',
      'Use a smaller model, or move it with EXPORT_MODEL.',
    );
  const parts = 'root' in model ? nodesOf(model.root).length : model.clusters.length * model.inputs.length;
  requireRoom(parts * LEAST_BYTES_A_PART);
  const sql = 'root' in model ? treeSql(dialect, model) : kmeansSql(dialect, model, requireRoom);
  requireRoom(Buffer.byteLength(sql));
  return sql;
}

function fieldOf(dialect: Dialect, { name, type, nominal }: ModelColumn): Field {
  return { column: { name, type, nativeType: dialect.typeName(type) }, nominal };
}

/** Our own queries call their table `t`, but we do not know what the user's will. */
function unqualifiedOperand(dialect: Dialect, field: Field): string {
  const { column } = field;
  return operandSql(dialect, field).replaceAll(columnSql(dialect, column), () => dialect.identifier(column.name));
}

function treeSql(dialect: Dialect, model: TreeModel): string {
  const { inputs, classes, target } = model;
  const nodes = nodesOf(model.root);
  const routing = routingOf(
    dialect,
    nodes.map(({ branch }) => branch?.split),
    (input) => ({ field: fieldOf(dialect, inputs[input]), labels: inputs[input].labels }),
    unqualifiedOperand,
  );
  const predicted = (leaf: number): string => predictionText(model, nodes[leaf]);
  if (!classes || target.type.name === DOUBLE.name)
    return nestedCase(dialect, routing, (leaf) => dialect.double(Number(predicted(leaf))));
  const label = nestedCase(dialect, routing, (leaf) => dialect.text(predicted(leaf)));
  return target.type.kind === 'text' ? label : dialect.fromLabel(label, target.type, dialect.typeName(target.type));
}

function kmeansSql(dialect: Dialect, model: KmeansModel, requireRoom: (bytes: number) => void): string {
  const { metric, clusters } = model;
  const fields = model.inputs.map((input) => fieldOf(dialect, input));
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
