// Problems in the oracle's form, each with the node count and predictions of another implementation.
import { readFileSync } from 'node:fs';
import { DecisionTreeClassifier, DecisionTreeRegression } from 'ml-cart';
import { readDataset } from '../../support/datasets.js';
import { largeProblem } from '../problems.js';

function datasetProblem({ dataset, target, inputs, settings, idWeights, classWeights }) {
  const { columns, types, rows } = readDataset(dataset);
  const typeOf = (name) => types[columns.indexOf(name)];
  const complete = rows.filter((row) => !Object.values(row).includes(null));
  const weights = {
    ids: new Map(idWeights && complete.map(({ id }) => [id, idWeights[id % idWeights.length]])),
    classes: new Map(Object.entries(classWeights ?? {})),
  };
  return {
    inputs: inputs.map((name) => ({ name, type: typeOf(name), nominal: typeOf(name) === 'TEXT' })),
    targetType: typeOf(target),
    rows: complete.map((row) => ({ ...row, y: row[target] })),
    settings,
    ...((idWeights || classWeights) && { weights }),
  };
}

const figures = JSON.parse(readFileSync(new URL('figures.json', import.meta.url), 'utf8'));

const recorded = figures.cases.map((figure) => ({
  title: `${figure.peer}: ${figure.dataset}.${figure.target}, ${Object.values(figure.settings).join('/')}`,
  problem: datasetProblem(figure),
  nodes: figure.nodes,
  predictions: figure.valueOfRow.map((index) => figure.values[index]),
}));

// ml-cart knows only Gini and variance, and misses cuts next to repeated values, so it gets tables without repeats.
function mlCartCase(impurity, Tree, target) {
  const names = ['uniform', 'skewed'];
  const settings = { eval: impurity, maxdepth: 5, minsplit: 30 };
  const problem = largeProblem({ seed: 271_828, size: 300, names, target, settings });
  const x = problem.rows.map((row) => names.map((name) => row[name]));
  const y = problem.rows.map((row) => row.y);
  const tree = new Tree({ maxDepth: settings.maxdepth - 1, minNumSamples: settings.minsplit - 1, gainThreshold: 0 });
  tree.train(x, y);
  const count = (node) => (node.left ? 1 + count(node.left) + count(node.right) : 1);
  return { title: `ml-cart: ${impurity}`, problem, nodes: count(tree.root), predictions: tree.predict(x) };
}

const pattern = (row, random) => Math.sin(7 * row.uniform) ** 2 + Math.log(row.skewed) / 40 + random();

export const referenceCases = [
  ...recorded,
  mlCartCase('gini', DecisionTreeClassifier, (row, random) => Math.floor(pattern(row, random))),
  mlCartCase('variance', DecisionTreeRegression, pattern),
];
