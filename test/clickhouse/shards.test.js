import { expect, onTestFinished, test, vi } from 'vitest';
import { HttpConnection } from '../../dist/src/engines/clickhouse/connection.js';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { createDatabaseOn, openDatabase } from '../support/engines/clickhouse.js';
import { describeEach } from '../support/engines.js';
import { startCluster } from '../support/servers/clickhouse-cluster.js';
import { createTable, failure, select } from '../support/tables.js';
import { expectSameNodes, readNodes } from '../trees/stored-tree.js';
import { clusters, hiddenTables } from './support.js';

const KEYS = { model: 'm', intable: 'penguins', id: 'id', target: 'species', minsplit: 5, replace: true };
const CALLS = [
  ['dectree', { weights: 'w', execution: 'memory' }],
  ['dectree', { target: 'sex', maxdepth: 4, execution: 'pushdown', valtable: 'penguins' }],
  ['regtree', { target: 'body_mass_g', maxdepth: 4, minimprove: 0.001, execution: 'pushdown' }],
];

function closing(db) {
  onTestFinished(() => db.close());
  return db;
}

async function treesOn(db) {
  await loadDataset(db, 'penguins');
  await createTable(db, 'w', 'id BIGINT, class TEXT, weight FLOAT8', [
    [7, null, 40],
    [300, null, 0],
    [null, 'Chinstrap', 2.5],
  ]);
  const trees = [];
  for (const [method, keys] of CALLS) {
    await db[method]({ ...KEYS, ...keys });
    trees.push(await readNodes(db, 'm'));
  }
  return trees;
}

describeEach(clusters, 'shards of $name', (cluster) => {
  test.each([
    ['in turn', (_, index) => index % 2],
    ['by class', (row) => Number(row.includes('Adelie'))],
    ['all on the far shard', () => 1],
  ])("rows spread %s give DuckDB's trees", async (_, shardOf) => {
    const db = closing(await cluster.open());
    db.database.tables.shardOf = shardOf;
    const expected = await treesOn(closing(await connect(':memory:')));
    for (const [index, nodes] of (await treesOn(db)).entries()) {
      expect(nodes.length).toBeGreaterThan(4);
      expectSameNodes(nodes, expected[index], { regression: CALLS[index][0] === 'regtree' });
    }
  });

  test('predictions are spread over the shards, and replacing them leaves no old shard', async () => {
    const db = closing(await cluster.open());
    await loadDataset(db, 'penguins');
    await db.dectree(KEYS);
    for (const prob of [false, true])
      await db.predictDectree({ model: 'm', intable: 'penguins', outtable: 'o', prob, replace: true });
    const [[shard], ...elsewhere] = await hiddenTables(db.database);
    expect(elsewhere).toEqual([[shard]]);
    const counts = (await db.database.tables.everywhere(`SELECT count(prob) FROM ${db.database.name}.${shard}`)).flat(
      2,
    );
    expect(Math.min(...counts)).toBeGreaterThan(100);
    expect(await select(db, 'SELECT count(DISTINCT id) FROM o')).toEqual([[344]]);
  });

  test('the shards do the counting: no aggregate of training, pruning or statistics reads a subquery', async () => {
    const db = closing(await cluster.open());
    await loadDataset(db, 'penguins');
    const sent = vi.spyOn(HttpConnection.prototype, 'query');
    onTestFinished(() => sent.mockRestore());
    await db.dectree({ ...KEYS, maxdepth: 2, execution: 'pushdown', valtable: 'penguins', statistics: 'all:5' });
    const beforeClusters = sent.mock.calls.length;
    await db.kmeans({ model: 'k', intable: 'penguins', id: 'id', k: 2, execution: 'pushdown', statistics: 'all:5' });
    const ofClusters = sent.mock.calls.splice(beforeClusters).filter(([sql]) => sql.includes('_espalier_grp'));
    expect(ofClusters.length).toBeGreaterThan(5);
    expect(ofClusters.filter(([sql]) => /FROM\s*\(/.test(sql))).toEqual([]);
    const reads = sent.mock.calls.map(([sql]) => sql).filter((sql) => sql.includes('"penguins" AS t'));
    expect(reads.length).toBeGreaterThan(10);
    expect(reads.filter((sql) => /FROM\s*\(/.test(sql))).toEqual([]);
  });

  test.each(['memory', 'pushdown'])(
    'a shard that stops during training in %s gives an error and no model',
    async (execution) => {
      const own = await startCluster();
      onTestFinished(() => own.stop());
      const db = closing(await openDatabase(await createDatabaseOn(own.shards.map(({ address }) => address))));
      await loadDataset(db, 'penguins');
      const onProgress = ({ phase }) =>
        phase === (execution === 'memory' ? 'reading' : 'growing') && own.shards[1].stop();
      const error = await failure(db.dectree({ ...KEYS, execution }, { onProgress }));
      expect([error.code, error.message]).toEqual([
        'CONNECTION_FAILED',
        expect.stringContaining('A shard of the cluster does not answer'),
      ]);
      expect((await db.native('SHOW TABLES')).rows.filter(({ name }) => !name.startsWith('_espalier_test'))).toEqual([
        { name: 'penguins' },
      ]);
    },
  );
});
