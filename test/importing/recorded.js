// Models that XGBoost and LightGBM trained, with their own leaves and predictions for awkward rows. record.py wrote them.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { createTable, numbered } from '../support/tables.js';

const FOLDER = new URL('./fixtures/', import.meta.url);
export const COLUMNS = ['amount', 'change', 'visits', 'tier', 'region'];

/** By library and version, as in `xgboost-3.4`. */
export const RECORDED = Object.fromEntries(
  readdirSync(FOLDER)
    .filter((file) => file.endsWith('.json.gz'))
    .map((file) => [file.replace('.json.gz', ''), JSON.parse(gunzipSync(readFileSync(new URL(file, FOLDER))))]),
);

export const recorded = (library, title) => ({ library, title, ...RECORDED[library].cases[title] });

export const ALL_CASES = Object.entries(RECORDED).flatMap(([library, { cases }]) =>
  Object.keys(cases).map((title) => recorded(library, title)),
);

/** A whole number that single precision holds, and that tells a leaf from the others. */
const markOf = (tree, leaf) => 1 + (Math.imul(1009 * tree + leaf + 1, 0x9e3779b1) ** 2 % 16_777_213);

/** The same splits with marks for leaves and no link, so that a prediction is right only if every leaf is. */
export function withMarkedLeaves(example) {
  const { library, document, leaves } = example;
  return {
    ...example,
    document: library.startsWith('xgboost') ? markedXgboost(document) : markedLightgbm(document),
    predictions: leaves.map((row) => row.reduce((sum, leaf, tree) => sum + markOf(tree, leaf), 0)),
  };
}

export const parseXgboost = (document) => JSON.parse(document.replaceAll('NaN', 'null'));

function markedXgboost(text) {
  const document = parseXgboost(text);
  const { gradient_booster: booster, learner_model_param: params, objective } = document.learner;
  const { model } = booster.gbtree ?? booster;
  Object.assign(params, { base_score: '0', num_class: '0' });
  objective.name = 'reg:squarederror';
  model.tree_info.fill(0);
  (booster.weight_drop ?? model.weight_drop)?.fill(1);
  for (const [at, { left_children: left, split_conditions: values }] of model.trees.entries()) {
    for (const [node, child] of left.entries()) if (child === -1) values[node] = markOf(at, node);
  }
  return JSON.stringify(document);
}

function markedLightgbm(text) {
  let tree = -1;
  return text
    .replace(/^(objective=.*|average_output)\n/gm, '')
    .replace(/^num_tree_per_iteration=.*/m, 'num_tree_per_iteration=1')
    .replace(/^leaf_value=(.*)/gm, (_, values) => {
      tree++;
      return `leaf_value=${values
        .split(' ')
        .map((_, leaf) => markOf(tree, leaf))
        .join(' ')}`;
    });
}

/** What the library's `predict` gave, from the number or the probabilities that we give for a row. */
function asTheLibraryPredicts({ title, predictions }, ours) {
  if (title === 'multi:softmax') return [ours.indexOf(Math.max(...ours))];
  return Array.isArray(predictions[0]) ? ours : ours.slice(-1);
}

/** XGBoost adds in single precision. */
export function expectPredictions(example, rows) {
  const tolerance = example.library.startsWith('xgboost') ? 2e-6 : 1e-13;
  expect(rows).toHaveLength(example.predictions.length);
  const wrong = example.predictions.flatMap((expected, at) => {
    const [ours, theirs] = [asTheLibraryPredicts(example, rows[at]), [expected].flat()];
    const isClose = (value, k) => Math.abs(value - ours[k]) <= tolerance * Math.max(1, Math.abs(value));
    return ours.length === theirs.length && theirs.every(isClose) ? [] : [{ row: example.rows[at], ours, theirs }];
  });
  expect(wrong).toEqual([]);
}

/** As the table `fresh`, whose names differ in case from the model's. pandas holds integers as floats if some are missing. */
export async function createRows(db, { rows, categories: codes }) {
  const hasValues = rows.some((row) => typeof row[3] === 'string');
  const categories = hasValues ? `tier TEXT, region ${codes ? 'INTEGER' : 'FLOAT8'}` : 'tier FLOAT8, region FLOAT8';
  await createTable(
    db,
    'fresh',
    `id INTEGER, "Amount" FLOAT8, change FLOAT8, visits FLOAT8, ${categories}`,
    numbered(rows),
  );
}

export const createCodes = (db, rows) => createTable(db, 'codes', 'columnname TEXT, code INTEGER, value TEXT', rows);

/** As the model `m`. Its `categories` must be in the table `codes`. */
export const importExample = (db, { document, keys, categories }, more = {}) =>
  db.importModel({ model: 'm', json: document, replace: true, ...keys, categories: categories && 'codes', ...more });
