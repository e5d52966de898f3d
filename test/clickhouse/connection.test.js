import { expect, onTestFinished, test, vi } from 'vitest';
import { DoubleSink } from '../../dist/src/columns/sinks.js';
import { connect } from '../../dist/src/index.js';
import { describeEach, onEngines } from '../support/engines.js';
import { GUEST } from '../support/servers/clickhouse-cluster.js';
import { failure } from '../support/tables.js';
import { frontOf, refusal } from './front.js';
import { clusters, engineOn } from './support.js';

test.each([
  ['clickhouse://me:se/cret@127.0.0.1:1/db', 'percent-encoded'],
  ['clickhouse://me:se%cret@127.0.0.1:1/db', 'percent-encoded'],
  ['clickhouse://127.0.0.1:1/db?password=cret', 'no options but'],
  ['clickhouse://me:cret@127.0.0.1:1/db?nodes=127.0.0.1:1', 'no cluster'],
])('%s is refused without showing the password', async (url, words) => {
  const { code, message } = await failure(connect(url));
  expect([code, message]).toEqual(['CONNECTION_FAILED', expect.stringContaining(words)]);
  expect(message).not.toContain('cret');
});

onEngines(['clickhouse'], "users' statements", (context) => {
  test('results have names and values, even without rows', async () => {
    const { native } = context.db;
    expect(await native('SELECT 1 AS a WHERE 0')).toMatchObject({ columns: ['a'], rows: [] });
    expect((await native("SELECT [1, NULL] AS a, ('x\\ty', -2.5) AS b, toUInt64(-1) AS c, -inf AS d")).rows).toEqual([
      { a: [1, null], b: ['x\ty', -2.5], c: '18446744073709551615', d: -Infinity },
    ]);
    expect(await failure(native('SELECT * FROM nowhere'))).toMatchObject({ code: 'ENGINE_ERROR', sqlstate: '42P01' });
  });

  test.each(['BEGIN', 'ROLLBACK', 'SELECT 1 FORMAT JSON'])('%s is refused by name', async (sql) => {
    expect((await failure(context.db.native(sql))).code).toBe('NOT_SUPPORTED');
  });
});

describeEach(clusters, 'connections to $name', (cluster) => {
  async function opened() {
    const db = await cluster.open();
    onTestFinished(() => db.close());
    return db;
  }

  test('a password is checked and never shown, and so are the database and the cluster', async () => {
    const { name, addresses } = (await opened()).database;
    const urlWith = (password, rest = name) =>
      `clickhouse://${GUEST.user}:${encodeURIComponent(password)}@${addresses[0]}/${rest}`;
    const db = await connect(urlWith(GUEST.password, `${name}?cluster=pair&nodes=${addresses}`));
    await db.query(`CREATE TABLE t ENGINE = Log AS SELECT number AS id, number AS x, number AS y FROM numbers(3);
      CALL REGTREE('model=m, intable=t, id=id, target=y'); CALL PREDICT_REGTREE('model=m, intable=t, outtable=o')`);
    expect((await db.listModels()).rows).toMatchObject([{ OWNER: GUEST.user }]);
    await db.close();
    for (const [url, words] of [
      [urlWith('w0rd'), 'refused the login'],
      [urlWith(GUEST.password, 'absent'), 'no database absent'],
      [urlWith(GUEST.password, `${name}?cluster=trio`), 'It knows pair'],
      [urlWith(GUEST.password).replace('clickhouse', 'clickhouses'), 'No answer'],
    ]) {
      const { code, message } = await failure(connect(url));
      expect([code, message]).toEqual(['CONNECTION_FAILED', expect.stringContaining(words)]);
      expect(message).not.toContain('w0rd');
    }
  });

  test("SET and USE hold for the user's statements, and SET cannot cut a call's input short", async () => {
    const db = await opened();
    await db.query(
      'CREATE SCHEMA lab; CREATE TABLE lab.t AS SELECT i AS id, i AS x, i AS y FROM generate_series(1, 99) AS g(i)',
    );
    await db.native("USE lab; SET max_block_size = 5, max_result_rows = 5, result_overflow_mode = 'break'");
    expect((await db.native('SELECT * FROM t')).rows.length).toBeLessThan(99);
    await db.regtree({ model: 'm', intable: 't', id: 'id', target: 'y', maxdepth: 1 });
    expect((await db.native('SELECT size FROM lab.m_nodes')).rows).toEqual([{ size: 99 }]);
  });

  test("a link to a shard that is out of step fails no query and no call, and repeats no user's write", async () => {
    const home = await opened();
    await home.query('CREATE TABLE t AS SELECT i AS id, i AS x, i AS y FROM generate_series(1, 9) AS g(i)');
    const toFail = new Set();
    const db = await connect(
      await frontOf(home.database, (sql) => {
        if (![...toFail].some((pattern) => pattern.test(sql) && toFail.delete(pattern))) return sql;
        throw refusal(101, 'Unexpected packet Data received from client.');
      }),
    );
    onTestFinished(() => db.close());
    toFail
      .add(/^SELECT count\(\) AS n/)
      .add(/^DESCRIBE/)
      .add(/^INSERT INTO .* SELECT/s);
    await db.query("CALL SPLIT_DATA('intable=t, id=id, traintable=a, testtable=b, fraction=1')");
    expect((await db.query('SELECT count() AS n FROM a')).rows).toEqual([{ n: 9 }]);
    expect([...toFail]).toEqual([]);

    toFail.add(/^INSERT/);
    expect((await failure(db.query('INSERT INTO a SELECT * FROM t'))).message).toContain('Unexpected packet');
  });

  test('an abort kills the query on the server', async () => {
    const db = await opened();
    const running = async () =>
      (
        await db.database.tables.nodes[0].query("SELECT count() FROM system.processes WHERE query LIKE 'SELECT max(%'")
      )[0][0];
    const controller = new AbortController();
    const endless = failure(db.native('SELECT max(sleep(0.05)) FROM system.numbers', { signal: controller.signal }));
    await vi.waitUntil(running, { timeout: 60_000 });
    controller.abort();
    expect((await endless).code).toBe('CANCELLED');
    expect(await running()).toBe(0);
    expect((await db.native('SELECT 1 AS a')).rows).toEqual([{ a: 1 }]);
  });

  test('a query that fails after megabytes of rows is an error, not a short answer', async () => {
    const engine = await engineOn(await opened());
    const sql = 'SELECT toFloat64(number + throwIf(number = 400000)) FROM numbers(500000)';
    let arrived = 0;
    const onRows = (rows) => {
      arrived = rows;
    };
    expect((await failure(engine.scan(sql, [new DoubleSink(500_000)], onRows))).message).toContain('throwIf');
    expect(arrived).toBeGreaterThan(0);
    expect((await failure(engine.query(sql))).message).toContain('throwIf');
  });
});
