import { readFileSync } from 'node:fs';
import { DecisionTreeClassifier, DecisionTreeRegression } from 'ml-cart';
import { median, timed } from '../support/measure.js';
import { limits } from '../support/tree-tasks.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const countNodes = (node) => (node.left ? 1 + countNodes(node.left) + countNodes(node.right) : 1);

function accuracy(actual, predicted) {
  return actual.filter((value, row) => value === predicted[row]).length / actual.length;
}

function rSquared(actual, predicted) {
  const mean = sum(actual) / actual.length;
  const squaredError = sum(actual.map((value, row) => (value - predicted[row]) ** 2));
  return 1 - squaredError / sum(actual.map((value) => (value - mean) ** 2));
}

/** Times ml-cart's `train` alone, with the rows already in memory. */
export async function fitMlCart(table, task, runs) {
  const [header, ...lines] = readFileSync(table.csv, 'utf8').trim().split(/\r?\n/);
  const targetColumn = header.split(',').indexOf(table.targets[task.kind]);
  const rows = lines.map((line) => line.split(',').map(Number));
  const x = rows.map((row) => row.slice(0, table.inputs.length));
  const y = rows.map((row) => row[targetColumn]);

  const [Tree, rate] =
    task.kind === 'classification' ? [DecisionTreeClassifier, accuracy] : [DecisionTreeRegression, rSquared];
  // minNumSamples is the largest node that stays a leaf.
  const tree = new Tree({ maxDepth: limits.depth, minNumSamples: limits.minSplit - 1, gainThreshold: 0 });
  const times = [];
  while (times.length < runs) times.push((await timed(() => tree.train(x, y))).seconds);
  return {
    name: 'ml-cart train',
    runs,
    seconds: median(times),
    nodes: countNodes(tree.root),
    fit: rate(y, tree.predict(x)),
  };
}
