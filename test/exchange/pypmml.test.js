// Scores our PMML with a consumer that we did not write.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import * as linear from '../linear/given-models.js';
import { createTable, numbered, select } from '../support/tables.js';
import { hasTool } from '../support/tools.js';
import { seededRandom } from '../trees/problems.js';

const BIN = '/opt/espalier-pmml/bin';
const SCORE = `
import json, sys
from pypmml import Model
jobs = [(Model.fromString(job['pmml']), job['rows']) for job in json.load(sys.stdin)]
print(json.dumps([[dict(model.predict(row)) for row in rows] for model, rows in jobs]))
`;

const PLAIN = ['red', 'green', 'dark blue', 'a\\b', 'a\\\\b', ' padded ', '', '<b>&amp;', 'é\u{1f333}', '007', '7'];
const QUOTED = ['C:\\', '5" nail', '"', 'a\\"b'];
const COLUMNS = 'id INTEGER, x FLOAT8, word TEXT, odd TEXT, code INTEGER, rate FLOAT8, flag BOOLEAN, y TEXT, n FLOAT8';
const INPUTS = ['x', 'word', 'odd', 'code', 'rate', 'flag'];

/** With `unseen`, each nominal input that can also has a value that training lacks. */
function rowsOf(count, seed, unseen = false) {
  const random = seededRandom(seed);
  const sets = [PLAIN, [...QUOTED, 'p', 'q'], [-3, 10, 20, 30], [0.1, 2, 1e21], [true, false]].map((values, at) =>
    unseen && at < 4 ? [...values, at < 2 ? 'unseen' : 99] : values,
  );
  return numbered(
    Array.from({ length: count }, () => {
      const [x, picks] = [random(), sets.map((values) => Math.floor(random() * values.length))];
      const n = picks.reduce((sum, pick) => sum + (pick % 2), x);
      const inputs = [x, ...picks.map((pick, at) => sets[at][pick])];
      return [...inputs.map((value) => (random() < 0.08 ? null : value)), QUOTED[Math.floor(n / 1.5)], n];
    }),
  );
}

const FRESH = rowsOf(250, 2, true).filter(([, ...inputs]) => inputs.slice(0, 6).some((value) => value !== null));
const FRESH_OBJECTS = FRESH.map((row) => Object.fromEntries(INPUTS.map((name, at) => [name, row[at + 1]])));
const COMMON = {
  intable: 't',
  id: 'id',
  coldefrole: 'ignore',
  incolumn: 'x; word; odd; code:nom:input; rate:nom:input; flag',
};
const TREE = { minsplit: 6, minimprove: 0.001, maxdepth: 9 };
const MODELS = [
  ['a tree of single values', 'Dectree', 'predicted_y', { ...TREE, target: 'y' }],
  ['a tree of sets', 'Dectree', 'predicted_y', { ...TREE, target: 'y', nomsplit: 'subset' }],
  ['a regression tree of sets', 'Regtree', 'predicted_n', { ...TREE, target: 'n', nomsplit: 'subset' }],
  ['k-means', 'Kmeans', 'cluster', { k: 6, transform: 'S' }],
  ['k-medians', 'Kmeans', 'cluster', { k: 6, transform: 'S', distance: 'manhattan' }],
];
const TWO_CLASSES = { target: 'flag', incolumn: 'x; word; odd; code:nom:input' };
const ENSEMBLES = [
  ['boosting with two classes', 'decboost', TWO_CLASSES],
  ['boosting with more classes', 'decboost', { target: 'y' }],
  ['boosting of counts', 'regboost', { target: 'n', loss: 'poisson' }],
  ['a forest with two classes', 'decforest', TWO_CLASSES],
  ['a forest with more classes', 'decforest', { target: 'y' }],
  ['a forest of a number', 'regforest', { target: 'n' }],
].map(([title, method, keys]) => [title, method, { numtrees: 4, maxdepth: 5, ...keys }]);
const BAYES = [
  ['naive Bayes with two classes', 'naivebayes', TWO_CLASSES],
  ['naive Bayes with more classes', 'naivebayes', { target: 'y' }],
];

const tool = { name: 'pypmml', tests: 'PMML in another product', install: '.ci/provision' };

if (hasTool({ ...tool, found: existsSync(`${BIN}/python`) })) {
  let db;
  beforeAll(async () => {
    db = await connect();
    await createTable(db, 't', COLUMNS, rowsOf(600, 1));
    await createTable(db, 'fresh', COLUMNS, FRESH);
  });
  afterAll(() => db.close());

  test.for(MODELS)('pypmml agrees with %s', async ([, kind, output, keys]) => {
    const model = { model: 'm', replace: true };
    await db[kind.toLowerCase()]({ ...model, ...COMMON, ...keys });
    await db[`predict${kind}`]({ ...model, intable: 'fresh', outtable: 'scored' });
    const column = kind === 'Kmeans' ? 'cluster_id::TEXT' : 'class';
    const expected = (await select(db, `SELECT ${column} FROM scored ORDER BY id`)).flat();
    expect(new Set(expected).size).toBeGreaterThan(3);

    expect((await scoredByPypmml(db)).map((outputs) => outputs[output])).toEqual(expected);
  });

  test.for([...ENSEMBLES, ...BAYES])('pypmml agrees with %s', async ([, method, keys]) => {
    await db[method]({ model: 'm', replace: true, ...COMMON, ...keys });
    const { predict, probabilities } = await db.loadModel('m');
    const expected = FRESH_OBJECTS.map((row) => {
      if (!probabilities) return { predicted_n: expect.closeTo(predict(row), 12) };
      const shares = Object.entries(probabilities(row));
      return Object.fromEntries(shares.map(([label, share]) => [`probability_${label}`, expect.closeTo(share, 12)]));
    });
    expect(await scoredByPypmml(db)).toMatchObject(expected);
  });

  test('pypmml agrees with linear models, and with every link', async () => {
    const { REGRESSION, POISSON, BERNOULLI, MULTINOMIAL, LINKS, ROWS, withLink } = linear;
    const classes = ['no', 'yes'];
    const cases = [
      ...[REGRESSION, POISSON, BERNOULLI, MULTINOMIAL].map((model) => [model, ROWS, ROWS.map(model.expected)]),
      ...LINKS.map((link) => [withLink(link), [[link.score]], [link.mean]]),
      ...LINKS.filter(({ mean }) => mean > 0 && mean < 1).map((link) => [
        withLink(link, { family: 'bernoulli', classes }),
        [[link.score]],
        [[1 - link.mean, link.mean]],
      ]),
    ];
    const jobs = [];
    for (const [model, rows] of cases) {
      await linear.storeModel(db, model);
      jobs.push(await jobOf(db, rows.map(linear.objectOf)));
    }
    for (const [at, outputs] of runPypmml(jobs).entries()) {
      const [model, , means] = cases[at];
      const names = model.classes?.map((label) => `probability_${label}`) ?? ['predicted_y'];
      const expected = means.map((mean) =>
        Object.fromEntries([mean].flat().map((value, k) => [names[k], expect.closeTo(value, 10)])),
      );
      expect.soft(outputs, `${model.family} ${model.link}`).toMatchObject(expected);
    }
  });
}

async function jobOf(db, rows) {
  return { pmml: (await db.exportPmml({ model: 'm' })).rows[0].PMML, rows };
}

/** The outputs for each fresh row. */
async function scoredByPypmml(db) {
  return runPypmml([await jobOf(db, FRESH_OBJECTS)])[0];
}

function runPypmml(jobs) {
  const printed = execFileSync(`${BIN}/python`, ['-c', SCORE], {
    input: JSON.stringify(jobs),
    env: { ...process.env, PATH: `${BIN}:${process.env.PATH}` },
  });
  return JSON.parse(printed);
}
