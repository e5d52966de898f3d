import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { createTable, select } from '../support/tables.js';

export const figures = JSON.parse(readFileSync(new URL('reference/figures.json', import.meta.url), 'utf8'));

/** The rows of reference/make-figures.py. Their odd number is more than one block of the kernel. */
export const ROWS = Array.from({ length: 601 }, (_, at) => {
  const n = at + 1;
  const [a, b, g, noise] = [(n * 37) % 101, (n * n) % 53, Math.floor((n * n) / 7) % 3, (n * n * 31 + n * 17) % 97];
  const amount = (200 + a + b + 20 * g + 2 * noise) / 64;
  const flag = a + b + 10 * g + 4 * noise > 290 ? 'yes' : 'no';
  const visits = Math.floor((noise * noise * (60 + a + 10 * g)) / 60000);
  const wins = Math.floor((a + 3 * noise + 9 * g) / 70);
  return [
    n,
    a / 8,
    b - 20,
    'pqr'[g],
    amount,
    flag,
    visits,
    wins,
    6 + (n % 5),
    Math.floor((a + b * g + 5 * noise) / 130) % 3,
  ];
});

export async function createFittedTable(db, rows = ROWS) {
  const counts = 'visits INTEGER, wins INTEGER, tries INTEGER, kind INTEGER';
  await createTable(db, 't', `id INTEGER, a FLOAT8, b INTEGER, g TEXT, amount FLOAT8, flag TEXT, ${counts}`, rows);
  await createTable(
    db,
    'row_weights',
    'id INTEGER, weight FLOAT8',
    rows.map(([id]) => [id, 1 + (id % 4)]),
  );
}

/** Trains the model m on t, and gives the call's notices as one text. */
export async function train(db, routine, keys) {
  const inputs = keys.includes('incolumn') ? '' : ', incolumn=a; b; g';
  const { notices } = await db.query(
    `CALL IDAX.${routine}('model=m, intable=t, id=id, replace=true, coldefrole=ignore, ${keys}${inputs}')`,
  );
  return notices.join('\n');
}

/** For each output, the coefficient, standard error and p-value by the name of the term. */
export async function glmFigures(db) {
  const rows = await select(
    db,
    'SELECT class_id, fac_expression, beta, std_error, p_value FROM m_model AS m JOIN m_facdic AS f ON m.fac_id = f.fac_id ORDER BY class_id',
  );
  return [...new Set(rows.map(([output]) => output))].map((output) =>
    Object.fromEntries(rows.filter(([own]) => own === output).map(([, name, ...values]) => [name, values])),
  );
}

/** The same for each term in order, with the intercept last. */
export async function regressionFigures(db) {
  const rows = await select(
    db,
    'SELECT var_id, value, st_dev, pval FROM m_model WHERE var_id >= -1 ORDER BY var_id, level_id',
  );
  return [...rows.filter(([id]) => id > 0), ...rows.filter(([id]) => id < 0)].map((row) => row.slice(1));
}

/** Compares nested numbers, each to within a share of its size. */
export function expectWithin(found, wanted, share, path = '') {
  if (typeof wanted === 'number') {
    expect(found, path).toBeTypeOf('number');
    expect(Math.abs(found - wanted), `${path}: ${found} for ${wanted}`).toBeLessThanOrEqual(
      share * Math.abs(wanted) + 1e-300,
    );
    return;
  }
  expect(Object.keys(found).sort()).toEqual(Object.keys(wanted).sort());
  for (const key of Object.keys(wanted)) expectWithin(found[key], wanted[key], share, `${path}/${key}`);
}
