// Has the real LightGBM load our export, and compares its scores and contributions with ours.

import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import {
  createTables,
  expectContributions,
  FRESH,
  INPUTS,
  readContributions,
  SCORING,
  TRAINING,
} from '../contributions/support.js';
import { COLUMNS, createCodes, createRows, importExample, recorded } from '../importing/recorded.js';
import { select } from '../support/tables.js';
import { hasTool } from '../support/tools.js';

const PYTHON = '/opt/espalier-lightgbm/bin/python';
const SCORE = `
import json, sys
import lightgbm, pandas
answers = []
for job in json.load(sys.stdin):
    model = lightgbm.Booster(model_str=job['text'])
    frame = pandas.DataFrame({
        name: pandas.Categorical(pandas.Series(values, dtype=object)) if name in job['nominal'] else pandas.Series(values, dtype=float)
        for name, values in job['columns'].items()})
    answers.append({
        'names': model.dump_model()['feature_names'],
        'scores': model.predict(frame, num_threads=1).reshape(len(frame), -1).tolist(),
        'contributions': model.predict(frame, pred_contrib=True, num_threads=1).tolist()})
print(json.dumps(answers))
`;

const TREE = { maxdepth: 9, minsplit: 10, minimprove: 0.001 };
const MODELS = [
  ['dectree', { target: 'two', ...TREE }],
  ['dectree', { target: 'many', nomsplit: 'subset', ...TREE }],
  ['dectree', { target: 'two', maxdepth: 1 }],
  ['regtree', { target: 'n', nomsplit: 'subset', weights: 'w', ...TREE }],
  ['decforest', { target: 'two', numtrees: 6 }],
  ['decforest', { target: 'many', numtrees: 6 }],
  ['regforest', { target: 'n', numtrees: 6, minleaf: 1 }],
  ['decboost', { target: 'two', numtrees: 20 }],
  ['decboost', { target: 'many', numtrees: 10, weights: 'w' }],
  ['regboost', { target: 'n', numtrees: 20, maxdepth: 8, minleaf: 3 }],
  ['regboost', { target: 'n', numtrees: 10, loss: 'poisson' }],
  ['regboost', { target: 'n', numtrees: 10, loss: 'quantile', quantile: 0.9 }],
];

const FROM_LIGHTGBM = [
  ...['regression', 'poisson', 'cross_entropy', 'cross_entropy_lambda', 'multiclassova', 'square root'],
  ...['steep sigmoid', 'two classes by softmax', 'zero as missing', 'nothing as missing', 'single leaf'],
  ...['forest of three classes', 'data frame', 'ordered categories'],
];
const FROM_XGBOOST = ['pruned, without names', 'data frame'];
/** The files that they came from have other raw scores: undivided, before the sigmoid's slope, or one for each class. */
const RESCALED = ['forest of three classes', 'steep sigmoid', 'two classes by softmax'];
const IMPORTED = [
  ...FROM_LIGHTGBM.map((title) => recorded('lightgbm-4.7', title)),
  ...FROM_XGBOOST.map((title) => recorded('xgboost-3.4', title)),
];

/** The export with the rows for LightGBM, prepared as its notice asks, and our own answers for each of its scores. */
async function caseOf(db, rows, inputs, nominal) {
  const exported = await db.exportLightgbm({ model: 'm' });
  const filled = (name) =>
    exported.notices.some((notice) => new RegExp(`'\\(missing\\)' \\(code \\d+\\) in ${name}\\b`).test(notice));
  const valuesOf = (name) => rows.map((row) => row[name] ?? (filled(name) ? '(missing)' : null));
  const columns = Object.fromEntries(inputs.map((name) => [name, valuesOf(name)]));
  const text = exported.rows[0].LIGHTGBM;
  const { classes } = await db.loadModel('m');
  const ours = [];
  for (const positive of /^num_class=1$/m.test(text) ? [classes?.[1]] : classes) {
    await db.predict({ ...SCORING, id: 'id', positive });
    const scores = await select(db, `SELECT ${positive ? 'score' : 'class'} FROM scores ORDER BY id`);
    ours.push({ scores: scores.flat(), contributions: await readContributions(db) });
  }
  return { job: { text, columns, nominal }, ours };
}

/** LightGBM gets our export of an imported model, and also the file itself if that is its own. */
async function importedCase(db, example) {
  const { library, title, document, categories } = example;
  const isOwn = library.startsWith('lightgbm');
  // XGBoost tells these from zero and LightGBM cannot, as the export's notice says.
  const isTiny = (cell) => cell < 0 && cell > -1.05e-35;
  const cells = example.rows.filter((row) => isOwn || !row.some(isTiny));
  await createRows(db, { rows: cells, categories });
  if (categories) await createCodes(db, categories);
  await importExample(db, example);
  const rows = cells.map((row) => Object.fromEntries(COLUMNS.map((name, at) => [name, row[at]])));
  const { job, ours } = await caseOf(db, rows, COLUMNS, typeof rows[0].tier === 'string' ? ['tier', 'region'] : []);
  // The table of categories gave the regions as text.
  const region = job.columns.region.map((value) => (categories && value !== null ? String(value) : value));
  return {
    exported: { ours, job: { ...job, columns: { ...job.columns, region } } },
    original: isOwn && !RESCALED.includes(title) && { ours, job: { ...job, text: document } },
  };
}

function askLightgbm(jobs) {
  return JSON.parse(execFileSync(PYTHON, ['-c', SCORE], { input: JSON.stringify(jobs), maxBuffer: 2 ** 28 }));
}

function expectAgreement({ job, ours, answer: { names, scores, contributions } }) {
  expect(names).toEqual(Object.keys(job.columns));
  expect(scores[0]).toHaveLength(ours.length);
  for (const [k, own] of ours.entries()) {
    expect(scores.map((row) => row[k])).toEqual(own.scores.map((score) => expect.closeTo(score, 11)));
    const theirs = contributions.map((all) => {
      const values = all.slice(k * (names.length + 1));
      return { base: values[names.length], columns: Object.fromEntries(names.map((name, at) => [name, values[at]])) };
    });
    expectContributions(own.contributions, theirs, 1e-6);
  }
}

const tool = { name: 'LightGBM', tests: 'our export in LightGBM', install: '.ci/provision' };

if (hasTool({ ...tool, found: existsSync(PYTHON) })) {
  let db;
  const cases = new Map();
  // Python takes long to start, so it is asked once.
  beforeAll(async () => {
    db = await connect();
    await createTables(db);
    for (const model of MODELS) {
      await db[model[0]]({ ...TRAINING, ...model[1] });
      cases.set(model, await caseOf(db, FRESH, INPUTS, ['word', 'shop', 'flag']));
    }
    for (const example of IMPORTED) {
      const own = await importedCase(db, example);
      cases.set(example, own.exported);
      if (own.original) cases.set(example.document, own.original);
    }
    const answers = askLightgbm([...cases.values()].map(({ job }) => job));
    for (const [at, each] of [...cases.values()].entries()) each.answer = answers[at];
  }, 300_000);
  afterAll(() => db.close());

  for (const model of MODELS)
    test(`LightGBM agrees with ${model[0]} of ${JSON.stringify(model[1])}`, () => expectAgreement(cases.get(model)));

  test.for(IMPORTED)('LightGBM agrees with an import from $library: $title', (example) => {
    expectAgreement(cases.get(example));
    if (cases.has(example.document)) expectAgreement(cases.get(example.document));
  });
}
