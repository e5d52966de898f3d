import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchScorer, predictor } from '../../dist/src/kinds/ensemble/score.js';
import { importInMemory } from '../importing/in-memory.js';
import { parseXgboost, recorded } from '../importing/recorded.js';
import { numRuns, seed } from '../support/fuzz.js';
import { documentEdits, mutated, orRefusal } from '../support/mutations.js';

const WORDS = [
  '',
  '0',
  '1',
  '-1',
  '2',
  '-2',
  '0.5',
  '11',
  '1e308',
  '-inf',
  'nan',
  '2147483648',
  '4294967295',
  'x',
  '\0',
  '[',
  '\n',
  '\nTree=1\n',
  'null',
];
const anyIndex = fc.noBias(fc.nat());
const wordEdits = fc.array(fc.tuple(anyIndex, fc.constantFrom(...WORDS)), { minLength: 1, maxLength: 3 });

/** The parameters are left out, since few of them are read. */
function withWordsChanged(text, edits) {
  const pieces = text.replace(/^\[(?!categorical_feature).*\n/gm, '').split(/([ =\n:,]+)/);
  for (const [at, word] of edits) pieces[2 * (at % (pieces.length >> 1))] = word;
  return pieces.join('');
}

const xgboost = (library, title) => {
  const text = JSON.stringify(parseXgboost(recorded(library, title).document));
  return [`${library}, ${title}`, 'XGBoost', text, documentEdits.map((edits) => mutated(text, edits))];
};

const lightgbm = (title) => {
  const text = recorded('lightgbm-4.7', title).document;
  return [`lightgbm-4.7, ${title}`, 'LightGBM', text, wordEdits.map((edits) => withWordsChanged(text, edits))];
};

const SUBJECTS = [
  xgboost('xgboost-1.7', 'dart'),
  xgboost('xgboost-3.4', 'data frame'),
  lightgbm('data frame'),
  lightgbm('two classes, each against the rest'),
];

/** A model that was let in must load from its tables, and give the same numbers in both ways of scoring. */
function expectUsable(model) {
  const scorer = batchScorer(model);
  const scores = [
    ...scorer.score(
      scorer.inputs.map(() => Float64Array.of(Number.NaN)),
      1,
    ),
  ];
  const row = Object.fromEntries(model.inputs.map(({ name }) => [name, null]));
  const { predict, classProbabilities } = predictor(model);
  expect(scores).toEqual(classProbabilities ? [...classProbabilities(row)] : [predict(row)]);
  expect(scores.every(Number.isFinite)).toBe(true);
}

test.for(SUBJECTS)(
  'a changed document is refused, or gives a model that scores: %s',
  async ([, library, , changed]) => {
    const fates = new Set();
    const property = fc.asyncProperty(changed, async (document) => {
      const result = await orRefusal(importInMemory(document, {}, library));
      fates.add(result instanceof Error ? 'refused' : 'stored');
      if (result instanceof Error) expect(result.code, result.message).not.toBe('DAMAGED_MODEL');
      else expectUsable(result);
    });
    await fc.assert(property, { seed, numRuns });
    expect([...fates].sort()).toEqual(['refused', 'stored']);
  },
);

test.for(SUBJECTS)('a document that is cut short is refused: %s', async ([, library, text]) => {
  const property = fc.asyncProperty(
    fc.noBias(fc.integer({ min: 1, max: text.trimEnd().length - 1 })),
    async (length) => {
      const start = text.slice(0, length);
      // LightGBM's own command ends its files there.
      fc.pre(!start.trimEnd().endsWith('end of parameters'));
      expect(await orRefusal(importInMemory(start, {}, library))).toMatchObject({ code: 'INVALID_DATA' });
    },
  );
  await fc.assert(property, { seed, numRuns });
});
