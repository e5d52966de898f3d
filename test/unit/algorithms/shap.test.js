import { expect, test } from 'vitest';
import { TreeShap } from '../../../src/algorithms/shap/tree-shap.js';
import { expectedLeaf, shapleyValues } from '../../contributions/shapley.js';

/** A chain of splits, each with a leaf on its left, both as nodes for the oracle and as columns for the kernel. */
function chain(inputsByLevel, sizeOfLeaf) {
  const nodes = [{ size: 1, value: 5 }];
  for (const [level, column] of [...inputsByLevel.entries()].reverse()) {
    const threshold = level / inputsByLevel.length / 2;
    const [left, right] = [{ size: sizeOfLeaf(level), value: Math.sin(level) }, nodes[0]];
    const goesLeft = (row) => row[column] <= threshold;
    nodes.unshift({ column, threshold, goesLeft, left, right, size: left.size + right.size }, left);
  }
  const tree = {
    left: Int32Array.from(nodes, ({ left }) => Math.max(0, nodes.indexOf(left))),
    input: Int32Array.from(nodes, ({ column = 0 }) => column),
    threshold: Float64Array.from(nodes, ({ threshold = 0 }) => threshold),
    missingLeft: new Uint8Array(nodes.length),
    sets: new Map(),
    size: Float64Array.from(nodes, ({ size }) => size),
    valueOfLeaf: (node) => nodes[node].value,
  };
  return { root: nodes[0], tree };
}

function explained(tree, row) {
  const inputs = row.map((_, index) => ({ index }));
  const columns = row.map((value) => Float64Array.of(value));
  return [...new TreeShap({ trees: [tree], constant: 0 }, inputs).explain(columns, 1)];
}

const range = (length) => [...Array(length).keys()];

test.for([
  ['eight inputs, which one pass just covers', range(8), () => 3],
  ['nine inputs, which take two', range(9), () => 3],
  ['inputs that come again and again', range(40).map((level) => (level * 7) % 11), (level) => 1 + (level % 5)],
  ['leaves that no training row reached', range(12).map((level) => level % 5), (level) => level % 3],
  ['sizes of every magnitude', range(20).map((level) => level % 10), (level) => 10 ** (20 - level)],
])('TreeSHAP equals the definition for %s', ([, inputsByLevel, sizeOfLeaf]) => {
  const { root, tree } = chain(inputsByLevel, sizeOfLeaf);
  const inputs = range(Math.max(...inputsByLevel) + 1);
  for (const row of [inputs.map(() => 1), inputs.map((at) => ((at * 5 + 3) % 7) / 9), inputs.map(() => 0)]) {
    const { base, columns } = shapleyValues(inputs, (known) => expectedLeaf(root, row, known));
    expect(explained(tree, row)).toEqual([base, ...Object.values(columns)].map((value) => expect.closeTo(value, 12)));
  }
});

test('contributions still add up on a path with 500 inputs', () => {
  const { tree } = chain(range(500), (level) => 1 + (level % 9));
  const row = range(500).map(() => 1);
  expect(explained(tree, row).reduce((a, b) => a + b)).toBeCloseTo(5, 10);
});
