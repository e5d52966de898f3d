// Awkward rows for the tests of scoring and exporting, and small ensembles of every sort to train on them.
import { createTable, numbered, select } from '../support/tables.js';
import { seededRandom } from '../trees/problems.js';

export const WORDS = ["x'); DROP TABLE t; --", 'a\\b "c"', '<b>&amp;', '$1 ?', '\u{1f333}', ''];
const COLUMNS = `id INTEGER, x FLOAT8, "it's" INTEGER, word TEXT, code INTEGER, rate FLOAT8, y TEXT, amount FLOAT8, flag TEXT`;
const INPUTS = ['x', "it's", 'word', 'code', 'rate'];

/** `code` has more values than one word of bits holds. */
function rowsOf(count, seed, words, rates) {
  const random = seededRandom(seed);
  const pick = (length) => Math.floor(random() * length);
  return numbered(
    Array.from({ length: count }, () => {
      const [x, n, w, code, r] = [pick(1024) / 1024, pick(9), pick(words.length), pick(70), pick(rates.length)];
      const amount = 2 * x + n / 8 + (w % 3) / 2 + 2 * (code % 2) + (r % 2) + pick(64) / 64;
      const inputs = [x, n, words[w], code, rates[r]].map((value) => (random() < 0.1 ? null : value));
      return [...inputs, WORDS[Math.floor(amount / 2.7)], amount, amount > 4 ? 'yes' : 'no'];
    }),
  );
}

const TRAINING = rowsOf(2500, 5, WORDS, [0.5, 2, -8]);
export const FRESH = [...rowsOf(120, 6, [...WORDS, 'unseen'], [0.5, 2, -8, 7]), [121, ...Array(8).fill(null)]];
export const FRESH_OBJECTS = FRESH.map((row) => Object.fromEntries(INPUTS.map((name, at) => [name, row[at + 1]])));

export const createFresh = (db) => createTable(db, 'fresh', COLUMNS, FRESH);

export async function createRows(db) {
  await createTable(db, 't', COLUMNS, TRAINING);
  await createFresh(db);
}

export const TRAINING_KEYS = {
  model: 'm',
  intable: 't',
  id: 'id',
  coldefrole: 'ignore',
  incolumn: `x; "it's"; word; code:nom:input; rate:nom:input`,
  maxdepth: 5,
  replace: true,
};

/** A title, the method that trains it, and its keys. */
export const ENSEMBLES = [
  ['boosting with two classes', 'decboost', { target: 'flag' }],
  ['boosting with three classes', 'decboost', { target: 'y' }],
  ['boosting of a number', 'regboost', { target: 'amount', maxdepth: 12, maxleaves: 12 }],
  ['boosting of counts', 'regboost', { target: 'amount', loss: 'poisson' }],
  ['a forest with two classes', 'decforest', { target: 'flag' }],
  ['a forest with three classes', 'decforest', { target: 'y' }],
  ['a forest of a number', 'regforest', { target: 'amount', maxdepth: 14, minleaf: 40 }],
].map(([title, method, keys]) => [title, method, { ...TRAINING_KEYS, numtrees: 5, ...keys }]);

/** Every row of a table or view, by id and then by class. Its SQL goes to the engine as it stands. */
export async function rowsIn(db, source) {
  const query = db.native ?? db.query.bind(db);
  const rows = await select({ query }, `SELECT * FROM ${source}`);
  return rows.sort(([a, first], [b, second]) => a - b || String(first).localeCompare(String(second)));
}

/** PREDICT's rows for `fresh`. */
export async function predicted(db, keys = {}, outtable = 'scored') {
  await db.predict({ model: 'm', intable: 'fresh', outtable, replace: true, ...keys });
  return rowsIn(db, outtable);
}
