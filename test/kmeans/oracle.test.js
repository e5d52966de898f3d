import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import {
  createNumbered,
  EXECUTIONS,
  near,
  randomNumbers,
  readClusters,
  readMemberships,
  weightKeys,
} from './clusters.js';
import { solve } from './oracle.js';

/** What a column holds: `whole` numbers tie often, and `far` ones are too close for single precision. */
const KINDS = {
  real: (random) => 20 * random() - 5,
  whole: (random) => Math.floor(5 * random()),
  far: (random) => (random() < 0.5 ? 0 : 30_000) + random(),
  constant: () => 0.1,
  label: (random) => ['a', 'B', '', "it's"][Math.floor(4 * random())],
};

/** The first problem from this seed on in which no cluster empties, with the oracle's answer. */
function problemOf(seed, shape) {
  const { kinds, k = 4, count = 60, gaps = 0.05, weighted = false, ...keys } = shape;
  const random = randomNumbers(seed);
  const rows = Array.from({ length: count }, () => kinds.map((kind) => (random() < gaps ? null : KINDS[kind](random))));
  const start = rows.filter((row) => !row.includes(null)).slice(0, k);
  const weights = kinds.map(() => (weighted ? Math.ceil(8 * random()) / 4 : 1));
  const settings = { distance: 'euclidean', transform: 'L', maxiter: 3, ...keys };
  const problem = { rows: [...rows, kinds.map(() => null)], start, weights, ...settings };
  const answer = solve(problem);
  return answer ? { ...problem, ...answer, kinds, settings } : problemOf(seed + 1, shape);
}

async function check(db, { kinds, rows, start, weights, settings, clusters, memberships }) {
  const inputs = kinds.map((_, index) => `x${index}`);
  const columns = inputs.map((name, index) => `${name} ${kinds[index] === 'label' ? 'TEXT' : 'FLOAT8'}`).join(', ');
  await createNumbered(db, 't', columns, rows);
  await createNumbered(db, 'starts', columns, start);
  const weighted = inputs.map((name, index) => [name, weights[index]]).filter(([, weight]) => weight !== 1);
  const keys = { ...settings, ...(await weightKeys(db, Object.fromEntries(weighted))), inittable: 'starts' };
  for (const execution of EXECUTIONS) {
    await db.kmeans({ model: 'm', intable: 't', id: 'id', replace: true, execution, ...keys });
    expect(await readClusters(db, inputs), execution).toEqual(near(clusters));
  }
  await db.predictKmeans({ model: 'm', intable: 't', outtable: 'scored', replace: true });
  expect(await readMemberships(db, 'scored')).toEqual(near(memberships));
  const model = await db.loadModel('m');
  const found = rows.map((row) => model.nearest(Object.fromEntries(row.map((value, index) => [inputs[index], value]))));
  expect(found.map((row) => [row?.cluster ?? null, row?.distance ?? null])).toEqual(near(memberships));
}

const SHAPES = {
  'weighted numbers and labels': {
    kinds: ['real', 'label', 'whole', 'label', 'constant'],
    transform: 'S',
    weighted: true,
  },
  'labels alone': { kinds: ['label', 'label', 'label'], k: 3 },
  'manhattan with ties': { kinds: ['whole', 'whole', 'real'], distance: 'manhattan' },
  'manhattan with labels': { kinds: ['label', 'real', 'whole'], distance: 'manhattan', transform: 'N', weighted: true },
  mahalanobis: { kinds: ['real', 'whole', 'real'], distance: 'mahalanobis', gaps: 0.1 },
  'more centres than are spelled out': { kinds: ['real', 'real', 'label', 'real'], k: 105, count: 160, maxiter: 2 },
};

onEveryEngine('k-means against an oracle', (context) => {
  test.each(Object.entries(SHAPES))('%s', (_, shape) => check(context.db, problemOf(1, shape)));
});

onEngines(['duckdb'], 'k-means against an oracle, on random shapes', (context) => {
  test.each([...Array(12).keys()])('seed %i', (seed) => {
    const random = randomNumbers(1000 + seed);
    const pick = (choices) => choices[Math.floor(random() * choices.length)];
    const distance = ['euclidean', 'norm_euclidean', 'manhattan', 'mahalanobis'][seed % 4];
    const correlated = distance === 'mahalanobis';
    const allowed = correlated ? ['real', 'whole'] : Object.keys(KINDS);
    const kinds = ['real', ...Array.from({ length: pick([0, 1, 3, 6]) }, () => pick(allowed))];
    const sizes = { k: pick([1, 2, 5, 9, 17, 33]), count: 200, maxiter: pick([2, 8]) };
    const shape = { kinds, distance, transform: pick(['L', 'L', 'N', 'S']), weighted: !correlated && random() < 0.5 };
    return check(context.db, problemOf(seed + 1, { ...shape, ...sizes }));
  });
});
