import { expect, onTestFinished, test, vi } from 'vitest';
import { HttpConnection } from '../../dist/src/engines/clickhouse/connection.js';
import { near } from '../analysis/near.js';
import { describeEach } from '../support/engines.js';
import { CLUSTER } from '../support/servers/clickhouse-cluster.js';
import { failure } from '../support/tables.js';
import { clusters, hiddenTables } from './support.js';

const ROWS = 400;
const TRAINING = { model: 'm', intable: 't', id: 'id' };
const SCORING = { model: 'm', intable: 't', outtable: 'o', execution: 'pushdown', replace: true };

describeEach(clusters, 'scoring on the shards of $name', (cluster) => {
  /** Makes `t`, whose shards hold the ids that meet their conditions, and `whole`, a view of it. */
  async function open({ key = 'id', holds = ['id % 2 = 0', 'id % 2 = 1'] } = {}) {
    const db = await cluster.open();
    onTestFinished(() => db.close());
    const { name, tables } = db.database;
    for (const [at, node] of tables.nodes.entries()) {
      await node.query(`CREATE TABLE ${name}.part ENGINE = MergeTree ORDER BY tuple() AS
        SELECT toInt64(number) AS id, sin(id) AS x, cos(3 * id) AS z, if(x + z / 2 + sin(7 * id) > 0, 'up', 'down') AS y
        FROM numbers(${ROWS}) WHERE ${holds[at]}`);
    }
    await db.native(`CREATE TABLE t AS part ENGINE = Distributed(${CLUSTER}, '${name}', part, ${key})`);
    await db.native('CREATE VIEW whole AS SELECT * FROM t');
    return db;
  }

  const rowsOf = async (db, table) => (await db.native(`SELECT * FROM ${table}`)).rows.map(JSON.stringify).sort();

  /** For each shard, the remainders of the ids that it holds of an output. */
  async function parities(db, table) {
    const { name, tables } = db.database;
    const [shard] = /_espalier_\w+_shard\d+/.exec(JSON.stringify((await db.native(`SHOW CREATE TABLE ${table}`)).rows));
    return (await tables.everywhere(`SELECT DISTINCT id % 2 FROM ${name}.${shard}`)).map((rows) => rows.flat());
  }

  test.each([
    ['dectree', { target: 'y', minsplit: 5 }, { prob: true, outtableprob: 'p', keep: 'x;y' }],
    ['decboost', { target: 'y', numtrees: 3, maxdepth: 3, execution: 'pushdown' }, { prob: true }],
    ['linearRegression', { target: 'x', incolumn: 'y:ignore' }, {}],
    ['kmeans', { k: 3 }, {}],
  ])(
    'the predictions of %s stay beside their rows, and equal those that pass through one server',
    async (method, training, keys) => {
      const db = await open();
      await db[method]({ ...TRAINING, ...training });
      await db.predict({ ...SCORING, ...keys, intable: 'whole' });
      const expected = await rowsOf(db, 'o');
      expect(expected).toHaveLength(ROWS);
      await db.predict({ ...SCORING, ...keys });
      expect(await rowsOf(db, 'o')).toEqual(expected);
      await db.predict({ ...SCORING, ...keys, replace: false, append: true });
      expect(await rowsOf(db, 'o')).toEqual(expected.flatMap((row) => [row, row]));
      for (const table of ['o', keys.outtableprob ?? 'o']) expect(await parities(db, table)).toEqual([[0], [1]]);
    },
  );

  test.each([
    ['both shards', undefined],
    ['one shard alone', ['0', '1']],
  ])('a linear model of rows on %s is summed there, and equals that of one server', async (_, holds) => {
    const db = await open({ holds });
    const probabilities = async (intable) => {
      await db.glm({ ...TRAINING, intable, target: 'y', family: 'bernoulli', execution: 'pushdown', replace: true });
      const model = await db.loadModel('m');
      return [0, 1, -2].map((x) => model.probabilities({ x, z: x * x }).up);
    };
    const expected = await probabilities('whole');
    const sent = vi.spyOn(HttpConnection.prototype, 'query');
    expect(await probabilities('t')).toEqual(near(expected, 9));
    const sums = sent.mock.calls.map(([sql]) => sql).filter((sql) => sql.includes('espalier_z0'));
    expect(sums.length).toBeGreaterThan(2);
    expect(sums.filter((sql) => !sql.includes('"part" AS t'))).toEqual([]);
  });

  test('a shard that fails to write leaves the old predictions, and nothing else', async () => {
    const db = await open();
    await db.dectree({ ...TRAINING, target: 'y' });
    await db.predict(SCORING);
    const before = [await rowsOf(db, 'o'), await hiddenTables(db.database)];
    const { query } = HttpConnection.prototype;
    vi.spyOn(HttpConnection.prototype, 'query').mockImplementation(function (sql) {
      const fails = sql.startsWith('INSERT') && this.endpoint.url.hostname === '127.0.0.2';
      return query.call(this, fails ? 'SELECT throwIf(1)' : sql);
    });
    expect((await failure(db.predict({ ...SCORING, prob: true }))).code).toBe('ENGINE_ERROR');
    expect([await rowsOf(db, 'o'), await hiddenTables(db.database)]).toEqual(before);
  });

  test.each([
    ['a hash of the id', 'cityHash64(id)', ['cityHash64(id) % 2 = 0', 'cityHash64(id) % 2 = 1'], false],
    ['ranges', 'rand()', ['id >= 100', 'id < 100'], false],
    ['chance', 'rand()', ['id % 3 = 0', 'id % 3 > 0'], true],
  ])('ids that are spread by %s are compared in one place only if they must be', async (_, key, holds, mustTravel) => {
    const db = await open({ key, holds });
    const sent = vi.spyOn(HttpConnection.prototype, 'query');
    await db.dectree({ ...TRAINING, target: 'y' });
    expect(sent.mock.calls.some(([sql]) => /count\(DISTINCT .*"id".*"t" AS t/.test(sql))).toBe(mustTravel);
  });

  test.each([
    ['id', ['id % 2 = 0', 'id % 2 = 1 OR id = 8']],
    ['rand()', ['id <= 8', 'id >= 8']],
  ])('an id that two shards hold is found, though the sharding key is %s', async (key, holds) => {
    const db = await open({ key, holds });
    expect((await failure(db.dectree({ ...TRAINING, target: 'y' }))).message).toContain('holds 8 in 2 rows');
  });
});
