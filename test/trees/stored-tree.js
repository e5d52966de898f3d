import { expect } from 'vitest';
import { select } from '../support/tables.js';

const byId = (a, b) => (BigInt(a.id) < BigInt(b.id) ? -1 : 1);
const text = (value) => (value === null ? null : String(value));

/** A model's nodes in id order, each with the test for entering it. Ids are text, since they may pass 2^53. */
export async function readNodes(db, model) {
  const rows = await select(
    db,
    `SELECT n.nodeid, p.columnname, p.operator, p.value, n.size, n.class, n.impurity, n.isleaf, n.defaultchild
     FROM ${model}_nodes n LEFT JOIN ${model}_predicates p ON p.nodeid = n.nodeid ORDER BY n.nodeid`,
  );
  return rows.map(([id, column, operator, value, size, prediction, impurity, leaf, defaultChild]) => ({
    id: text(id),
    column: operator === 'true' ? null : column,
    operator,
    value: operator === 'true' ? null : operator.match(/^(less|greater)/) ? Number(value) : value,
    size,
    prediction,
    impurity,
    leaf: leaf === 1,
    defaultChild: leaf === 1 ? null : text(defaultChild),
  }));
}

/** The CLASS column of an output table, in id order. */
export const readPredictions = async (db, table) => (await select(db, `SELECT class FROM ${table} ORDER BY id`)).flat();

/** Shape, tests and classes must be identical. Sums may differ by 1e-9 of their spread, or by a double's precision. */
export function expectSameNodes(actual, expectedInAnyOrder, { regression }) {
  const expected = expectedInAnyOrder.toSorted(byId);
  const exactPart = ({ size, impurity, prediction, value, ...rest }) => ({
    ...rest,
    value: text(value),
    prediction: regression ? undefined : text(prediction),
  });
  expect(actual.map(exactPart)).toEqual(expected.map(exactPart));

  const [root] = expected;
  const spreads = { size: root.size, impurity: root.impurity };
  if (regression) spreads.prediction = Math.sqrt(root.impurity);
  const differences = expected.flatMap((node, index) =>
    Object.entries(spreads)
      .map(([figure, spread]) => ({ id: node.id, figure, spread, got: actual[index][figure], want: node[figure] }))
      .filter(({ got, want, spread }) => !isNear(got, want, spread)),
  );
  expect(differences).toEqual([]);
}

export const isNear = (got, want, spread) =>
  got !== null && Math.abs(got - want) <= 1e-9 * spread + 4 * Number.EPSILON * Math.abs(want);
