import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { describeEach, engines } from '../support/engines.js';
import { select } from '../support/tables.js';
import { sharesSuite } from '../support/wanted.js';
import { createMixedTables, MIXED_KEYS, storedEnsemble } from './mixed-table.js';

const FEW = { numtrees: 3, maxdepth: 4 };
const ALL = { rowfraction: 1, colfraction: 1 };

const CALLS = [
  ['two classes', 'decboost', { ...FEW, ...ALL, target: 'flag' }],
  ['four classes with weights', 'decboost', { ...FEW, numtrees: 2, target: 'kind', weights: 'w' }],
  ['a text id', 'decboost', { ...FEW, target: 'flag', id: 'code' }],
  ['steps that saturate', 'decboost', { target: 'flag', numtrees: 8, maxdepth: 6, learnrate: 1, l2: 0, minleaf: 1 }],
  ['squared loss with few bins', 'regboost', { ...FEW, target: 'amount', maxbins: 5, randomness: 2 }],
  ['absolute loss', 'regboost', { ...FEW, target: 'amount', loss: 'absolute' }],
  ['a quantile with weights', 'regboost', { ...FEW, target: 'amount', loss: 'quantile', quantile: 0.9, weights: 'w' }],
  ['counts', 'regboost', { ...FEW, target: 'visits', loss: 'poisson', rowfraction: 0.5, colfraction: 0.5 }],
  ['monotone inputs', 'regboost', { ...FEW, ...ALL, target: 'amount', monotone: 'a:up; gappy:down' }],
  ['the best leaf first', 'regboost', { target: 'amount', numtrees: 2, maxleaves: 20 }],
  [
    'a validation table',
    'decboost',
    { ...FEW, target: 'flag', numtrees: 12, valtable: 'v', patience: 1, learnrate: 1 },
  ],
  ['held-out rows', 'regboost', { target: 'amount', numtrees: 3, maxdepth: 3, patience: 1, learnrate: 1 }],
  ['a huge target', 'regboost', { ...FEW, target: 'huge' }],
  ['a tiny target', 'regboost', { ...FEW, target: 'tiny', weights: 'w' }],
  ['a target far from zero', 'regboost', { ...FEW, target: 'far', loss: 'absolute' }],
  ['a forest of two classes', 'decforest', { target: 'flag', numtrees: 2 }],
  ['a forest of four classes', 'decforest', { target: 'kind', numtrees: 3, maxdepth: 6, weights: 'w', id: 'code' }],
  ['a forest of numbers', 'regforest', { target: 'amount', numtrees: 2, minleaf: 3, rowfraction: 3, maxbins: 16 }],
  ['a forest of a tiny target', 'regforest', { ...FEW, target: 'tiny', rowfraction: 0.3, weights: 'w' }],
];

async function trained(db, method, keys) {
  await db[method]({ ...MIXED_KEYS, ...keys });
  const hasShares = method === 'decforest';
  return {
    ...(await storedEnsemble(db)),
    shares: hasShares && (await select(db, 'SELECT * FROM m_shares ORDER BY 1, 2, 3')),
  };
}

const chosen = engines.filter((engine) => sharesSuite(engine, expect.getState().testPath));

describeEach(chosen, "on $name, rows in reverse give DuckDB's ensemble to the bit", (engine) => {
  let reference;
  let db;
  beforeAll(async () => {
    [reference, db] = [await connect(':memory:'), await engine.open()];
    await createMixedTables(reference);
    await createMixedTables(db, { reversed: true });
  });
  afterAll(() => Promise.all([reference.close(), db.close()]));

  test.each(CALLS)('%s', async (_, method, keys) => {
    const expected = await trained(reference, method, { ...keys, execution: 'memory' });
    expect(expected.nodes.length).toBeGreaterThan(6);
    for (const execution of ['memory', 'pushdown']) {
      expect(await trained(db, method, { ...keys, execution }), execution).toEqual(expected);
    }
  });
});
