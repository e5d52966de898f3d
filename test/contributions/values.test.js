import { expect, test } from 'vitest';
import * as linear from '../linear/given-models.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { select, selectValue } from '../support/tables.js';
import { readNodes } from '../trees/stored-tree.js';
import { expectedLeaf, shapleyValues } from './shapley.js';
import {
  createTables,
  expectContributions,
  FRESH,
  INPUTS,
  readContributions,
  SCORING,
  TRAINING,
  totalOf,
} from './support.js';

async function storedBoosting(db) {
  const rows = await select(
    db,
    'SELECT treeid, nodeid, columnname, threshold, valueset, leftchild, rightchild, defaultchild, size, value FROM m_nodes',
  );
  const nodeOf = ([tree, , column, threshold, set, left, right, byDefault, size, value]) => {
    if (left === null) return { size, value };
    const child = (id) => nodeOf(rows.find((row) => row[0] === tree && row[1] === id));
    const passes = (x) => (set === null ? x <= threshold : JSON.parse(set).includes(String(x)));
    const goesLeft = (row) => (row[column] === null ? byDefault === left : passes(row[column]));
    return { size, column, goesLeft, left: child(left), right: child(right) };
  };
  const first = Math.min(...rows.map(([, id]) => id));
  const base = await selectValue(db, 'SELECT base FROM m_model');
  return [{ value: base }, ...rows.filter(([, id]) => id === first).map(nodeOf)];
}

async function storedTree(db) {
  const nodes = new Map((await readNodes(db, 'm')).map((node) => [Number(node.id), node]));
  const nodeOf = (id) => {
    const { size, leaf, prediction, defaultChild } = nodes.get(id);
    if (leaf) return { size, value: Number(prediction) };
    const { column, operator, value } = nodes.get(2 * id);
    const passes = (x) =>
      operator === 'lessOrEqual' ? x <= value : (operator === 'isIn' ? JSON.parse(value) : [value]).includes(String(x));
    const goesLeft = (row) => (row[column] === null ? Number(defaultChild) === 2 * id : passes(row[column]));
    return { size, column, goesLeft, left: nodeOf(2 * id), right: nodeOf(2 * id + 1) };
  };
  return [nodeOf(1)];
}

const logOdds = (p) => Math.log(p / (1 - p));

onEveryEngine('contributions', (context) => {
  test.for([
    ['regboost', { numtrees: 4, maxdepth: 7, minleaf: 5 }, storedBoosting],
    ['regtree', { maxdepth: 8, minimprove: 0.001, minsplit: 10, nomsplit: 'subset', weights: 'w' }, storedTree],
  ])('of %s are the Shapley values of its stored trees', async ([method, keys, treesOf]) => {
    const { db } = context;
    await createTables(db);
    await db[method]({ ...TRAINING, target: 'n', execution: 'memory', ...keys });
    await db.predict(SCORING);
    const trees = await treesOf(db);
    const expected = FRESH.map((row) =>
      shapleyValues(INPUTS, (known) => trees.reduce((sum, root) => sum + expectedLeaf(root, row, known), 0)),
    );
    const written = await readContributions(db);
    expectContributions(written, expected, 1e-12);
    expect(FRESH.map((await db.loadModel('m')).contributions)).toEqual(written);
  });
});

onEngines(['duckdb'], 'contributions', (context) => {
  test.for([
    ['dectree', { target: 'two' }, 'yes', Number],
    ['dectree', { target: 'two' }, 'no', Number],
    ['dectree', { target: 'many' }, 'low', Number],
    ['dectree', { target: 'two', maxdepth: 1 }, 'yes', Number],
    ['decforest', { target: 'two', numtrees: 5 }, 'no', Number],
    ['decforest', { target: 'many', numtrees: 5 }, 'middle', Number],
    ['decboost', { target: 'two', numtrees: 5 }, 'yes', logOdds],
    ['decboost', { target: 'two', numtrees: 5 }, 'no', logOdds],
    ['glm', { target: 'two', incolumn: 'a; word', family: 'bernoulli' }, 'no', logOdds],
    ['regforest', { target: 'n', numtrees: 5 }, undefined, Number],
    ['regboost', { target: 'n', numtrees: 5, loss: 'poisson' }, undefined, Math.log],
  ])('of %s with %j add up to the raw score of %s', async ([method, keys, positive, raw]) => {
    const { db } = context;
    await createTables(db);
    await db[method]({ ...TRAINING, ...keys });
    await db.predict({ ...SCORING, positive });
    const scores = await select(db, `SELECT ${positive ? 'score' : 'class'} FROM scores ORDER BY id`);
    expect((await readContributions(db)).map(totalOf)).toEqual(scores.map(([score]) => expect.closeTo(raw(score), 10)));
  });

  test('of boosting with more classes add up to scores whose softmax is the probabilities', async () => {
    const { db } = context;
    await createTables(db);
    await db.decboost({ ...TRAINING, target: 'many', numtrees: 4 });
    const { classes, probabilities } = await db.loadModel('m');
    const models = [];
    for (const positive of classes) models.push(await db.loadModel('m', { positive }));
    for (const row of FRESH) {
      const powers = models.map(({ contributions }) => Math.exp(totalOf(contributions(row))));
      const shares = powers.map((power) => expect.closeTo(power / powers.reduce((a, b) => a + b), 12));
      expect(Object.values(probabilities(row))).toEqual(shares);
    }
  });

  test.for([
    ['a linear regression', linear.REGRESSION, undefined, Number],
    ['a model with powers and interactions', linear.POISSON, undefined, Math.log],
    ['a multinomial model', linear.MULTINOMIAL, 'yes', (shares) => Math.log(shares[2] / shares[0])],
  ])('of %s are the Shapley values against a row of means', async ([, model, positive, raw]) => {
    const { db } = context;
    await linear.createFresh(db);
    await linear.storeModel(db, model);
    await db.predict({ ...SCORING, positive });
    const names = Object.keys(linear.objectOf([]));
    const expected = linear.ROWS.map((row) =>
      shapleyValues(names, (known) => raw(model.expected(row.map((x, at) => (known.has(names[at]) ? x : null))))),
    );
    const written = await readContributions(db);
    expectContributions(written, expected, 1e-12);
    const { contributions } = await db.loadModel('m', { positive });
    expect(linear.ROWS.map((row) => contributions(linear.objectOf(row)))).toEqual(written);
  });
});
