// reference/make-figures.py explains how our settings translate to those of scikit-learn and rpart.
import { describe, expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { grow, listNodes, predict } from './oracle.js';
import { referenceCases } from './reference/cases.js';
import { readPredictions } from './stored-tree.js';
import { isRegression, scoreProblem, trainProblem } from './train-problem.js';

const cases = referenceCases.map((reference) => [reference.title, reference]);

const expected = ({ problem, predictions }) =>
  isRegression(problem) ? predictions.map((mean) => expect.closeTo(mean, 8)) : predictions;

onEveryEngine('agreement with other implementations', (context) => {
  test.each(cases)('%s', async (_, reference) => {
    const { rows } = await trainProblem(context.db, reference.problem);
    expect(rows).toEqual([{ NUMNODES: reference.nodes }]);
    await scoreProblem(context.db, reference.problem, 't');
    expect(await readPredictions(context.db, 'scored')).toEqual(expected(reference));
  });
});

describe('the oracle agrees with other implementations too', () => {
  test.each(cases)('%s', (_, reference) => {
    const tree = grow(reference.problem);
    expect(listNodes(tree)).toHaveLength(reference.nodes);
    expect(reference.problem.rows.map((row) => predict(tree, row))).toEqual(expected(reference));
  });
});
