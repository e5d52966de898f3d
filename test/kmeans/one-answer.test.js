import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { loadDataset, readDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, select } from '../support/tables.js';
import { EXECUTIONS, near, randomNumbers, readClusters } from './clusters.js';

const penguins = readDataset('penguins');
const PENGUINS = { model: 'm', intable: 'penguins', id: 'id', transform: 'S', k: 5, maxiter: 3, replace: true };

async function describeModel(db, keys) {
  await db.kmeans({ ...PENGUINS, ...keys });
  const { rows: statistics } = await db.printModel({ model: 'm', mode: 'statistics' });
  return { clusters: await readClusters(db, penguins.columns.slice(1)), statistics };
}

async function withDuckDb(options, use) {
  const db = await connect(':memory:', options);
  try {
    return await use(db);
  } finally {
    await db.close();
  }
}

onEveryEngine('one clustering', (context) => {
  test.each([{}, { init: 'random', idbased: true, randseed: -7, restarts: 2, distance: 'manhattan' }])(
    'shuffled rows give what ordered ones give on DuckDB: %j',
    async (keys) => {
      const expected = await withDuckDb({}, (db) => loadDataset(db, 'penguins').then(() => describeModel(db, keys)));
      const random = randomNumbers(1);
      const keyed = penguins.rows.map((row) => [random(), Object.values(row)]).sort(([a], [b]) => a - b);
      const columns = penguins.columns.map((name, index) => `${name} ${penguins.types[index]}`).join(', ');
      await createTable(
        context.db,
        'penguins',
        columns,
        keyed.map(([, row]) => row),
      );
      for (const execution of EXECUTIONS) {
        expect(await describeModel(context.db, { ...keys, execution }), execution).toEqual(near(expected));
      }
    },
  );

  test.each([false, true])(
    'rows are drawn by the MD5 of the seed and their rank or id: idbased=%s',
    async (idbased) => {
      // In code point order.
      const ids = ['A', 'Z', 'a', 'b', 'z', 'é'];
      await createTable(context.db, 't', 'id TEXT, x FLOAT8', ids.map((id, x) => [id, x]).reverse());
      await context.db.kmeans({
        model: 'm',
        intable: 't',
        id: 'id',
        k: ids.length,
        init: 'random',
        randseed: 42,
        idbased,
      });
      const draw = (x) =>
        createHash('md5')
          .update(`42:${idbased ? ids[x] : x + 1}`)
          .digest('hex');
      const drawn = [...ids.keys()].sort((a, b) => (draw(a) < draw(b) ? -1 : 1));
      expect((await readClusters(context.db, ['x'])).map(({ centre }) => centre[0])).toEqual(drawn);
    },
  );
});

onEngines(['duckdb'], 'seeding', (context) => {
  test('the seed matters, and more restarts never do worse', async () => {
    await loadDataset(context.db, 'penguins');
    const totalOf = async (keys) =>
      (await describeModel(context.db, { init: 'random', ...keys })).clusters.reduce(
        (sum, { withinss }) => sum + withinss,
        0,
      );
    const [one, three, ten] = [await totalOf({}), await totalOf({ restarts: 3 }), await totalOf({ restarts: 10 })];
    expect(await totalOf({ randseed: 1 })).not.toBe(one);
    expect(three).toBeLessThanOrEqual(one);
    expect(ten).toBeLessThanOrEqual(three);
    expect(ten).toBeLessThan(one);
  });

  test('k-means++ finds small clusters that lie apart', async () => {
    await context.db.query(`CREATE TABLE t AS
      SELECT id, (id % 7) / 7 + CASE WHEN id < 9 THEN 1000 * (1 + id // 3) ELSE 0 END AS x FROM range(500) AS r (id)`);
    await context.db.kmeans({ model: 'm', intable: 't', id: 'id', k: 4 });
    expect((await select(context.db, 'SELECT size FROM m_clusters ORDER BY 1')).flat()).toEqual([3, 3, 3, 491]);
  });

  test.each(EXECUTIONS)('distinct rows that the sample misses still get clusters: %s', async (execution) => {
    await context.db.query('CREATE TABLE t AS SELECT id, greatest(0, 5 - id) AS x FROM range(60000) AS r (id)');
    await context.db.kmeans({ model: 'm', intable: 't', id: 'id', k: 8, execution });
    expect((await select(context.db, 'SELECT value FROM m_centers ORDER BY 1')).flat()).toEqual([0, 1, 2, 3, 4, 5]);
  });
});

describe('worker threads', () => {
  const inputs = [...'abcdefg', 'kind'];
  const numbers = inputs.slice(0, -1).map((name, i) => `(hash(id * 8 + ${i}) % 1000) / 7 AS ${name}`);
  const fit = (threads, keys) =>
    withDuckDb({ threads }, async (db) => {
      await db.query(
        `CREATE TABLE t AS SELECT id, ${numbers}, 'k' || hash(id) % 5 AS kind FROM range(26000) AS r (id)`,
      );
      await db.kmeans({ model: 'm', intable: 't', id: 'id', k: 18, transform: 'N', ...keys });
      return readClusters(db, inputs);
    });

  test.each([{ maxiter: 12 }, { distance: 'manhattan', maxiter: 2 }])(
    'give what the engine gives: %j',
    async (keys) => {
      const expected = near(await fit(1, { ...keys, execution: 'pushdown' }));
      for (const threads of [1, 3]) expect(await fit(threads, { ...keys, execution: 'memory' })).toEqual(expected);
    },
  );
});
