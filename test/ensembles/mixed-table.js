import { createTable, select } from '../support/tables.js';

/** The Park-Miller generator, as fractions. */
function fractions(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

const COLUMNS = {
  id: 'BIGINT',
  code: 'TEXT',
  a: 'FLOAT8',
  gappy: 'FLOAT8',
  steps: 'INTEGER',
  word: 'TEXT',
  shop: 'INTEGER',
  dose: 'FLOAT8',
  tenth: 'REAL',
  absent: 'FLOAT8',
  flag: 'TEXT',
  kind: 'TEXT',
  amount: 'FLOAT8',
  visits: 'INTEGER',
  huge: 'FLOAT8',
  tiny: 'FLOAT8',
  far: 'FLOAT8',
};
const WORDS = ["it's", 'term0', 'grp', 'Ä', 'a\\b', '', 'x', 'X', 'y'];

function mixedRows(count, seed) {
  const next = fractions(seed);
  const below = (limit) => Math.floor(next() * limit);
  const sometimes = (value) => (next() < 0.15 ? null : value);
  return Array.from({ length: count }, (_, at) => {
    // Sixty-fourths and powers of two read back exactly on every engine.
    const [a, gappy, steps] = [below(6400) / 64 - 50, sometimes(below(640) / 64), below(7)];
    const [word, shop, dose, tenth] = [sometimes(below(WORDS.length)), below(40), sometimes(below(4) / 4), below(3)];
    const signal =
      a / 16 + (gappy ?? 12) / 4 + (word % 3) + (shop % 2) + 2 * dose + tenth + steps / 2 + below(128) / 64;
    const amount = Math.round(signal * 64) / 64;
    const targets = [
      amount + below(3) > 8 ? 'yes' : 'no',
      ['low', 'middle', 'high', 'top'][Math.max(0, Math.min(3, Math.floor((amount - 3) / 2.5)))],
      amount,
      Math.max(0, Math.floor(amount - 4)) ** 2,
      amount * 2 ** 990,
      amount * 2 ** -880,
      amount + 2 ** 40,
    ];
    return [
      at * 7 - 100,
      `row ${at}`,
      a,
      gappy,
      steps,
      WORDS[word] ?? null,
      shop,
      dose,
      (tenth + 1) / 10,
      null,
      ...targets,
    ];
  });
}

/** Makes the training table `t`, the validation table `v`, and the weights `w`. */
export async function createMixedTables(db, { rows = 400, reversed = false } = {}) {
  const columns = Object.entries(COLUMNS).map(([name, type]) => `${name} ${type}`);
  const training = mixedRows(rows, 1);
  await createTable(db, 't', columns.join(', '), reversed ? training.toReversed() : training);
  await createTable(db, 'v', columns.join(', '), mixedRows(150, 2));
  const weights = training.map(([id], at) => [id, at === 5 ? 1e-30 : ((at % 7) + 1) / 8]);
  await createTable(db, 'w', 'id BIGINT, weight FLOAT8', weights);
}

export const MIXED_KEYS = {
  model: 'm',
  intable: 't',
  id: 'id',
  coldefrole: 'ignore',
  incolumn:
    'a:input; gappy:input; steps:input; word:input; shop:nom:input; dose:nom:input; tenth:nom:input; absent:input',
  replace: true,
};

/** All that training computes. */
export async function storedEnsemble(db) {
  return {
    model: await select(db, 'SELECT * FROM m_model'),
    nodes: await select(db, 'SELECT * FROM m_nodes ORDER BY 1, 2'),
    importances: await select(db, 'SELECT importance FROM m_columns ORDER BY lower(columnname)'),
    history: await select(db, 'SELECT * FROM m_history ORDER BY 1'),
  };
}
