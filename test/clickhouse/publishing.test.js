import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { columnsOf, INTEGER } from '../../dist/src/engines/types.js';
import { connect, EspalierError } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { failure, select, selectValue, tableNames } from '../support/tables.js';
import { engineOn, hiddenTables } from './support.js';

const train = (maxdepth, model = 'm') =>
  `CALL DECTREE('model=${model}, intable=iris, id=id, target=species, maxdepth=${maxdepth}, replace=true')`;
const PREDICT = "CALL PREDICT_DECTREE('model=m, intable=iris, outtable=o, replace=true')";
const COLUMNS = columnsOf({ n: INTEGER });

onEngines(['clickhouse'], 'publishing', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));
  const leftovers = async () => (await hiddenTables(context.db.database)).flat();
  const tableNamed = (name) => ({ schema: context.db.database.name, name });

  async function killAt(call, pattern, moves = 0) {
    const script = fileURLToPath(new URL('./killed-call.js', import.meta.url));
    const child = spawn(process.execPath, [script, context.db.database.url, call, pattern, moves], {
      stdio: 'inherit',
    });
    expect((await once(child, 'exit'))[1]).toBe('SIGKILL');
    expect(await leftovers()).not.toEqual([]);
  }

  test.each([
    ['while it writes', '^CREATE TABLE.*"relfrequency"', 0, 1],
    ['with its journal written', '^RENAME', 0, 1],
    ['among the old tables of its RENAME', '^RENAME', 3, 3],
    ['among the new tables of its RENAME', '^RENAME', 9, 3],
    ['before it drops the old tables', '^DROP.*_old', 0, 3],
  ])('a call killed %s leaves one whole model, and the next call clears the rest', async (_, pattern, moves, nodes) => {
    const { db } = context;
    await db.query(train(1));
    const before = await tableNames(db);
    await killAt(train(2), pattern, moves);
    expect((await db.printModel({ model: 'm' })).rows).toHaveLength(nodes);
    const sizes =
      'SELECT numnodes, (SELECT count(*) FROM m_nodes), (SELECT count(DISTINCT nodeid) FROM m_discrete_statistics) FROM m_model';
    expect(await select(db, sizes)).toEqual([[nodes, nodes, nodes]]);
    expect(await tableNames(db)).toEqual(before);
    expect(await leftovers()).toEqual([]);
  });

  test('the shards of a killed prediction are dropped, unless it was committed', async () => {
    const { db } = context;
    await db.query(train(2));
    await killAt(PREDICT, '^SELECT count\\(\\) FROM .*_new');
    await db.listModels();
    expect(await leftovers()).toEqual([]);
    await killAt(PREDICT, '^RENAME', 1);
    await db.listModels();
    expect(await selectValue(db, 'SELECT count(*) FROM o')).toBe(150);
  });

  test('a live call sees its own writes, others do not, and they leave its tables alone', async () => {
    const { db } = context;
    const engine = await engineOn(db);
    const table = tableNamed('fresh');
    await engine.atomically(async () => {
      await engine.createTable(table, COLUMNS);
      await engine.insert(table, COLUMNS, [[1]]);
      await engine.drop({ ...tableNamed('iris'), isView: false });
      await db.listModels();
      expect(await tableNames(db)).toEqual(['iris']);
      expect((await engine.catalog.relations(table)).map(({ name }) => name)).toEqual(['fresh']);
      expect(await engine.query(`SELECT n FROM ${engine.dialect.table(table)}`)).toEqual([[1]]);
    });
    expect(await tableNames(db)).toEqual(['fresh']);
  });

  test('rows added by a call that fails are not kept, and a lost race is a conflict', async () => {
    const [engine, rival] = [await engineOn(context.db), await engineOn(context.db)];
    const table = tableNamed('log');
    await engine.createTable(table, COLUMNS);
    const racing = engine.atomically(async () => {
      await engine.insert(table, COLUMNS, [[1]]);
      await rival.insert(table, COLUMNS, [[2]]);
    });
    expect((await failure(racing)).code).toBe('WRITE_CONFLICT');
    expect(await select(context.db, 'SELECT n FROM log')).toEqual([[2]]);
    expect(await leftovers()).toEqual([]);
  });

  test('of calls made at once from several connections, every one is registered', async () => {
    const others = await Promise.all(['a', 'b', 'c'].map(() => connect(context.db.database.url)));
    onTestFinished(() => Promise.all(others.map((other) => other.close())));
    await Promise.all(others.map((other, index) => other.query(train(1, `m${index}`))));
    expect((await select(context.db, 'SELECT modelname FROM espalier_models ORDER BY 1')).flat()).toEqual([
      'm0',
      'm1',
      'm2',
    ]);
  });

  test('tables are listed while another connection drops some', async () => {
    const other = await connect(context.db.database.url);
    onTestFinished(() => other.close());
    let churning = true;
    const churn = other.query('CREATE VIEW v AS SELECT 1; DROP TABLE v;'.repeat(40)).finally(() => {
      churning = false;
    });
    while (churning) expect((await context.db.tables()).map(({ name }) => name)).toContain('iris');
    await churn;
  });

  test('statistics ask again when a listing of tables or columns fails once', async () => {
    await context.db.stats.gatherTableStats({ ownname: null, tabname: 'iris' });
    const engine = await engineOn(context.db);
    const query = engine.query.bind(engine);
    const asked = new Set();
    // The race itself is too rare to wait for.
    engine.query = async (sql) => {
      if (!/system\.(tables|columns)/.test(sql) || asked.has(sql)) return query(sql);
      asked.add(sql);
      throw new EspalierError('ENGINE_ERROR', 'Table is dropped');
    };
    const { tables, stores } = await engine.statistics();
    const iris = tableNamed('iris');
    expect(await tables.list(iris)).toContainEqual(iris);
    expect((await tables.describe(iris)).id).toMatch(/^\d+$/);
    expect(await stores.find()).toHaveLength(1);
    await stores.sweep();
    expect(asked.size).toBe(4);
  });

  test("a local table can take a Distributed table's name", async () => {
    const engine = await engineOn(context.db);
    const table = { ...tableNamed('iris'), isView: false };
    await engine.atomically(async () => {
      await engine.drop(table);
      await engine.createTable(table, COLUMNS);
      await engine.insert(table, COLUMNS, [[1]]);
    });
    expect(await select(context.db, 'SELECT * FROM iris')).toEqual([[1]]);
  });

  test('a view is published like a table', async () => {
    const engine = await engineOn(context.db);
    const view = tableNamed('v');
    await engine.createView(
      view,
      `SELECT t."species" AS "id", t."id" AS "n" FROM ${engine.dialect.table(tableNamed('iris'))} AS t`,
    );
    expect(await engine.catalog.relations(view)).toContainEqual({ ...view, isView: true });
    expect(await select(context.db, 'SELECT * FROM v WHERE n = 1')).toEqual([['setosa', 1]]);
  });
});
