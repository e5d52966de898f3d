// No server here can hold a Replicated or Shared database. A front reports that engine, and refuses what they refuse.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { failure, selectValue, tableNames } from '../support/tables.js';
import { frontOf, refusal } from './front.js';
import { hiddenTables } from './support.js';

const train = (maxdepth) =>
  `CALL DECTREE('model=m, intable=iris, id=id, target=species, maxdepth=${maxdepth}, replace=true')`;

onEngines(['clickhouse'], 'a database with replicas', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));
  const leftovers = async () => (await hiddenTables(context.db.database)).flat();
  const nodesSeenBy = async (db) => (await db.printModel({ model: 'm' })).rows.length;

  async function replicated({ engine = 'Replicated', shards = 1, watch = () => {} } = {}) {
    const url = await frontOf(context.db.database, async (sql, settings) => {
      await watch(sql, settings);
      if (!context.engine.modern) settings.delete('insert_quorum');
      if (sql.startsWith('SELECT engine FROM system.databases')) return `SELECT '${engine}'`;
      if (sql.includes('uniqExact(shard_num)')) return `SELECT ${shards}`;
      if (/^RENAME.*, /.test(sql))
        throw refusal(48, 'It does not support renaming of multiple tables in single query.');
      return sql.replace('ENGINE = ReplicatedMergeTree', 'ENGINE = MergeTree');
    });
    const db = await connect(url);
    onTestFinished(() => db.close());
    return { url, db };
  }

  test.each([
    ['Replicated', 'ReplicatedMergeTree'],
    ['Shared', 'MergeTree'],
  ])('in a %s database, models and outputs are written as %s', async (engine, tableEngine) => {
    const [engines, writes] = [new Set(), new Set()];
    const watch = (sql, settings) => {
      if (sql.startsWith('CREATE TABLE')) engines.add(/ENGINE = (\w+)/.exec(sql)[1]);
      const names = ['insert_quorum', 'insert_deduplicate', 'select_sequential_consistency'];
      if (sql.startsWith('INSERT')) writes.add(names.map((name) => settings.get(name)).join());
    };
    const { db } = await replicated({ engine, watch });
    await db.query(`${train(1)}; ${train(2)}; CALL PREDICT_DECTREE('model=m, intable=iris, outtable=o')`);
    expect(await nodesSeenBy(db)).toBe(3);
    expect(await selectValue(context.db, 'SELECT count(*) FROM o')).toBe(150);
    expect([...engines]).toEqual([tableEngine]);
    expect([...writes]).toEqual(['auto,0,1']);
    expect(await leftovers()).toEqual([]);
  });

  test.each([
    ['at its commit', '^RENAME', 1],
    ['among the old tables', '^RENAME.*m_nodes. TO', 3],
    ['among the new tables', '^RENAME.* TO .*m_nodes.$', 3],
  ])('a call killed %s leaves one whole model', async (_, pattern, nodes) => {
    const { db, url } = await replicated();
    await db.query(train(1));
    const before = await tableNames(context.db);
    const script = fileURLToPath(new URL('./killed-call.js', import.meta.url));
    const child = spawn(process.execPath, [script, url, train(2), pattern, 0], { stdio: 'inherit' });
    expect((await once(child, 'exit'))[1]).toBe('SIGKILL');
    expect(await nodesSeenBy(db)).toBe(nodes);
    expect(await tableNames(context.db)).toEqual(before);
    expect(await leftovers()).toEqual([]);
  });

  test('a rename that is refused half way is undone', async () => {
    await context.db.query(train(1));
    const watch = (sql) => {
      if (/^RENAME.*_new\d+. TO .*m_nodes.$/.test(sql)) throw refusal(999, 'Keeper is away.');
    };
    const { db } = await replicated({ watch });
    expect((await failure(db.query(train(2)))).message).toContain('Keeper is away');
    expect(await nodesSeenBy(db)).toBe(1);
    expect(await leftovers()).toEqual([]);
  });

  test('a call that begins among the renames of another waits for the last', async () => {
    await context.db.query(train(1));
    let looks = 0;
    let reading;
    const reader = await replicated({ watch: (sql) => sql.startsWith('SELECT moves') && looks++ });
    const watch = async (sql) => {
      if (!/^RENAME.* TO .*m_nodes.$/.test(sql)) return;
      reading = nodesSeenBy(reader.db);
      await vi.waitUntil(() => looks > 1, { timeout: 60_000 });
    };
    await (await replicated({ watch })).db.query(train(2));
    expect(await reading).toBe(3);
  });

  test('one with several shards is not written to', async () => {
    const { db } = await replicated({ shards: 2 });
    expect((await failure(db.query(train(1)))).message).toContain('has 2 shards');
    expect(await tableNames(context.db)).toEqual(['iris']);
  });
});
