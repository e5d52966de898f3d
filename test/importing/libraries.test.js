// Every recorded model of every version, scored in memory. scoring.test.js takes some of them through the engines.
import { describe, expect, test } from 'vitest';
import { groupBy } from '../../dist/src/base/collections.js';
import { VARCHAR } from '../../dist/src/engines/types.js';
import { batchScorer, predictor } from '../../dist/src/kinds/ensemble/score.js';
import { numberReader } from '../../dist/src/models/readings.js';
import { importInMemory } from './in-memory.js';
import { ALL_CASES, COLUMNS, expectPredictions, RECORDED, withMarkedLeaves } from './recorded.js';

function keysOf({ keys: { inputs, numtrees } = {}, categories = [] }) {
  return {
    numtrees,
    inputs: inputs?.split(';').map((text) => ({ text })),
    categories: [...groupBy(categories, ([name]) => name)].map(([text, rows]) => ({
      column: { text },
      type: VARCHAR,
      codes: new Map(rows.map(([, code, value]) => [value, code])),
    })),
  };
}

function inKernel(model, rows) {
  const scorer = batchScorer(model);
  const columns = scorer.inputs.map(({ name, nominal, labels, reading }) => {
    const read = reading ? numberReader(reading, labels) : nominal ? (value) => labels.indexOf(String(value)) : Number;
    return Float64Array.from(rows, ({ [COLUMNS.indexOf(name)]: cell }) => (cell === null ? Number.NaN : read(cell)));
  });
  const scores = [...scorer.score(columns, rows.length)];
  const width = scores.length / rows.length;
  return rows.map((_, at) => scores.slice(at * width, (at + 1) * width));
}

function oneByOne(model, rows) {
  const { predict, classProbabilities } = predictor(model);
  return rows
    .map((row) => Object.fromEntries(COLUMNS.map((name, at) => [name, row[at]])))
    .map((row) => (classProbabilities ? [...classProbabilities(row)] : [predict(row)]));
}

test('the recordings are of the versions that the manual names', () => {
  expect(Object.keys(RECORDED)).toEqual(['lightgbm-4.7', 'xgboost-1.7', 'xgboost-2.1', 'xgboost-3.1', 'xgboost-3.4']);
});

describe.for(Object.keys(RECORDED))('a model from %s', (library) => {
  test.for(ALL_CASES.filter((example) => example.library === library))(
    'takes the same leaves and predicts the same: $title',
    async (example) => {
      const marked = withMarkedLeaves(example);
      const model = await importInMemory(example.document, keysOf(example));
      const markedModel = await importInMemory(marked.document, keysOf(example));
      for (const score of [inKernel, oneByOne]) {
        expect(score(markedModel, example.rows).flat()).toEqual(marked.predictions);
        expectPredictions(example, score(model, example.rows));
      }
    },
  );

  test.for(Object.entries(RECORDED[library].refused))('is refused by name: %s', async ([title, document]) => {
    await expect(importInMemory(document)).rejects.toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringContaining(title.replace('several quantiles', 'quantiles')),
    });
  });
});
