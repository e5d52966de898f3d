import { expect } from 'vitest';
import { createTable, select } from '../support/tables.js';
import { seededRandom } from '../trees/problems.js';

export const INPUTS = ['a', 'gappy', 'steps', 'word', 'shop', 'flag'];
const COLUMNS = 'id INTEGER, a FLOAT8, gappy FLOAT8, steps INTEGER, word TEXT, shop INTEGER, flag BOOLEAN';
const WORDS = ["it's", 'dark blue', 'é\u{1f333}', '', 'a"b', '7'];

function rowsOf(count, seed, words, shops) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const sometimes = (value) => (random() < 0.12 ? null : value);
  return Array.from({ length: count }, (_, at) => {
    const [a, gappy, steps] = [below(640) / 64 - 5, sometimes(below(40) / 4), below(5)];
    const [word, shop, flag] = [sometimes(below(words.length)), sometimes(below(shops)), below(2) === 1];
    const n = 6 + a / 2 + (gappy ?? 14) / 4 + 2 * (word % 3) + 2 * (shop % 2) + (flag ? steps : 0) + below(64) / 64;
    const targets = { n, two: n + below(3) > 13 ? 'yes' : 'no', many: n < 10 ? 'low' : n < 13 ? 'middle' : 'top' };
    return { id: at + 1, a, gappy, steps, word: words[word] ?? null, shop: shop && 10 * shop, flag, ...targets };
  });
}

/** They have missing values, and values that training never saw. */
export const FRESH = rowsOf(70, 2, [...WORDS, 'unseen'], 38);

/** Makes `t` to train on, `w` with its weights, and `fresh`. */
export async function createTables(db) {
  const training = rowsOf(900, 1, WORDS, 36);
  for (const [name, rows] of Object.entries({ t: training, fresh: FRESH }))
    await createTable(db, name, `${COLUMNS}, n FLOAT8, two TEXT, many TEXT`, rows.map(Object.values));
  const weights = training.map(({ id }) => [id, (1 + (id % 7)) / 8]);
  await createTable(db, 'w', 'id INTEGER, weight FLOAT8', weights);
}

export const TRAINING = {
  model: 'm',
  intable: 't',
  id: 'id',
  coldefrole: 'ignore',
  incolumn: 'a; gappy; steps; word; shop:nom:input; flag',
  replace: true,
};
export const SCORING = { model: 'm', intable: 'fresh', outtable: 'scores', contributions: 'why', replace: true };

/** The table `why` in the order of its ids, each as `loadModel` gives a row's contributions. */
export async function readContributions(db) {
  const byId = new Map();
  for (const [id, name, value] of await select(db, 'SELECT id, columnname, contribution FROM why ORDER BY id')) {
    if (!byId.has(id)) byId.set(id, { columns: {} });
    const [holder, key] = name === null ? [byId.get(id), 'base'] : [byId.get(id).columns, name];
    expect(holder[key]).toBeUndefined();
    holder[key] = value;
  }
  return [...byId.values()];
}

export const totalOf = ({ base, columns }) => Object.values(columns).reduce((a, b) => a + b, base);

/** An input that the model does not read has no row, and must be expected to contribute nothing. */
export function expectContributions(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  const errors = expected.flatMap(({ base, columns }, row) => [
    actual[row].base - base,
    ...Object.keys({ ...columns, ...actual[row].columns }).map(
      (name) => (actual[row].columns[name] ?? 0) - columns[name],
    ),
  ]);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(tolerance);
}
