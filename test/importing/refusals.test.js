import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, tableNames } from '../support/tables.js';
import { lightgbmDocument, lightgbmTree } from './documents.js';
import { createCodes, parseXgboost, recorded } from './recorded.js';

const XGBOOST = recorded('xgboost-3.4', 'binary:logistic').document;
const LIGHTGBM = recorded('lightgbm-4.7', 'data frame').document;
const SMALL = lightgbmDocument([lightgbmTree(4)]);

function changedXgboost(change) {
  const document = parseXgboost(XGBOOST);
  change(document.learner, document.learner.gradient_booster.model.trees[0]);
  return JSON.stringify(document);
}

/** Zero goes right in both trees, against the threshold in one. In the other it goes left, and missing values right. */
const TWO_MINDS = lightgbmDocument([lightgbmTree(2).replace('decision_type=8', 'decision_type=4'), lightgbmTree(2)]);

const DOCUMENTS = [
  ['half of XGBoost', XGBOOST.slice(0, XGBOOST.length / 2), 'INVALID_DATA', 'cut short'],
  ['half of LightGBM', LIGHTGBM.slice(0, 2000), 'INVALID_DATA', 'cut short'],
  ['LightGBM without its end', LIGHTGBM.slice(0, LIGHTGBM.indexOf('[boosting')), 'INVALID_DATA', 'cut short'],
  ['LightGBM without its last value', LIGHTGBM.slice(0, -6), 'INVALID_DATA', 'cut short'],
  ['LightGBM without a tree', LIGHTGBM.replace(/Tree=2.*(?=end of trees)/s, ''), 'INVALID_DATA', 'tree_sizes'],
  [
    'a circle in XGBoost',
    changedXgboost((_, tree) => tree.left_children.fill(0, 1, 2)),
    'INVALID_DATA',
    'reaches a node twice',
  ],
  ['a circle in LightGBM', SMALL.replace('left_child=1 -1', 'left_child=1 0'), 'INVALID_DATA', 'reaches a node twice'],
  ['a child that is not there', SMALL.replace('left_child=1', 'left_child=3'), 'INVALID_DATA', 'does not have'],
  ['a leaf without a value', SMALL.replace('leaf_value=0', 'leaf_value=nan'), 'INVALID_DATA', 'value is no number'],
  ['a billion leaves', SMALL.replace('num_leaves=4', 'num_leaves=1000000000'), 'LIMIT_EXCEEDED', '10,000,000 nodes'],
  [
    'a billion inputs',
    changedXgboost(({ learner_model_param }) => Object.assign(learner_model_param, { num_feature: '1000000000' })),
    'LIMIT_EXCEEDED',
    '4,096 inputs',
  ],
  ['a thousand levels', lightgbmDocument([lightgbmTree(1000, { isChain: true })]), 'LIMIT_EXCEEDED', '512 levels'],
  ['an unknown objective', SMALL.replace('=regression', '=wishful'), 'NOT_SUPPORTED', 'objective wishful'],
  ['two meanings of zero', TWO_MINDS, 'NOT_SUPPORTED', 'zeros in x'],
  ['no names', recorded('lightgbm-4.7', 'without names').document, 'MISSING_PARAMETER', 'inputs=a;b;c'],
  ['garbled values', recorded('xgboost-3.1', 'values beyond ASCII').document, 'MISSING_PARAMETER', 'not ASCII'],
  [
    'lists of unknown columns',
    recorded('lightgbm-4.7', 'ordered categories').document,
    'MISSING_PARAMETER',
    'which inputs',
  ],
  ['a dump of XGBoost', '[\n  { "nodeid": 0, "leaf": 0.5 }]', 'INVALID_DATA', 'a dump from XGBoost'],
  ['a dump of LightGBM', '{"name": "tree", "version": "v4", "tree_info": []}', 'INVALID_DATA', 'dump_model'],
  ['PMML', '<?xml version="1.0"?><PMML/>', 'INVALID_DATA', 'PMML can be exported'],
  ['other JSON', '{"oblivious_trees": []}', 'INVALID_DATA', 'its format is not'],
];

const KEYS = [
  [{ model: undefined }, 'MISSING_PARAMETER', 'model is required'],
  [{ inputs: 'a;b' }, 'INVALID_PARAMETER', 'has 5 inputs, and not 2'],
  [{ inputs: 'a;b;c;d;a' }, 'INVALID_PARAMETER', 'a is given twice'],
  [{ classes: 'a;b;c' }, 'INVALID_PARAMETER', 'has 2 classes, and not 3'],
  [{ classes: 'a;a' }, 'INVALID_PARAMETER', 'a is given twice'],
  [{ classes: 'a;b', json: SMALL }, 'INVALID_PARAMETER', 'predicts a number'],
  [{ target: 'amount' }, 'INVALID_PARAMETER', 'amount is an input'],
  [{ target: 'AMOUNT' }, 'INVALID_PARAMETER', 'amount is an input'],
  [{ numtrees: 4 }, 'INVALID_PARAMETER', 'has 3 rounds'],
];

const CODES = [
  [[], 'INVALID_DATA', 'is empty'],
  [[['teir', 0, 'gold']], 'COLUMN_NOT_FOUND', 'no input teir'],
  [[['tier', -1, 'gold']], 'INVALID_DATA', 'a whole number from 0'],
  [
    [
      ['tier', 0, 'gold'],
      ['tier', 1, 'gold'],
    ],
    'INVALID_DATA',
    "'gold' has two codes",
  ],
  [[['region', 0, 'north']], 'INVALID_DATA', 'which has no value'],
];

onEngines(['duckdb'], 'IMPORT_MODEL stores nothing, and says why,', (context) => {
  async function expectRefusal(keys, code, words) {
    const before = await tableNames(context.db);
    const error = await failure(context.db.importModel({ model: 'm', json: XGBOOST, ...keys }));
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(await tableNames(context.db)).toEqual(before);
  }

  test('for a document that is damaged, too large or of another kind', async () => {
    for (const [title, json, code, words] of DOCUMENTS) {
      await expect(expectRefusal({ json }, code, words), title).resolves.toBeUndefined();
    }
  });

  test('for keys that do not suit the model', async () => {
    for (const [keys, code, words] of KEYS) await expectRefusal(keys, code, words);
    await context.db.importModel({ model: 'ours', json: SMALL });
    const [{ JSON: json }] = (await context.db.exportModel({ model: 'ours' })).rows;
    await expectRefusal({ json, inputs: 'y' }, 'INVALID_PARAMETER', 'inputs is for models from XGBoost');
  });

  test('for a table of categories that is wrong', async () => {
    for (const [rows, code, words] of CODES) {
      await createCodes(context.db, rows);
      await expectRefusal({ categories: 'codes' }, code, words);
    }
  });
});
