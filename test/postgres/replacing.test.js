import { beforeEach, expect, test, vi } from 'vitest';
import { Link } from '../../dist/src/engines/postgres/link.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { barrier } from '../support/postgres-sessions.js';
import { failure, select, selectValue, tableNames } from '../support/tables.js';
import { connectAs, IRIS } from './support.js';

const SCORING = { model: 'm', intable: 'iris', outtable: 'scores', replace: true };
const count = (db, table) => selectValue(db, `SELECT count(*) FROM ${table}`);

onEngines(['postgres'], 'replace=true', (context) => {
  let db;
  let reader;
  let role;
  beforeEach(async () => {
    ({ db } = context);
    await loadDataset(db, 'iris');
    await db.dectree(IRIS);
    const created = await db.database.createRole('reader');
    [role, reader] = [created.name, await connectAs(created)];
  });

  test.each([false, true])('keeps grants, and the views that read the output (view=%s)', async (view) => {
    await db.predictDectree({ ...SCORING, view });
    await db.query(`GRANT SELECT (id) ON scores TO ${role}; DELETE FROM iris WHERE id > 100`);
    await db.predictDectree({ ...SCORING, view });
    expect(await selectValue(reader, 'SELECT count(id) FROM scores')).toBe(100);
    expect((await failure(reader.query('SELECT class FROM scores'))).code).toBe('PERMISSION_DENIED');

    await db.query('CREATE VIEW classes AS SELECT DISTINCT class FROM scores; DELETE FROM iris WHERE id > 50');
    await db.predictDectree({ ...SCORING, view, prob: true });
    expect(await select(db, 'TABLE classes')).toEqual([['setosa']]);
    expect(await selectValue(db, 'SELECT min(prob) FROM scores')).toBe(1);
    expect(await selectValue(reader, 'SELECT count(id) FROM scores')).toBe(50);

    await db.query('CREATE VIEW sure AS SELECT prob FROM scores');
    for (const change of [{ view }, { view: !view, prob: true }]) {
      const error = await failure(db.predictDectree({ ...SCORING, ...change }));
      expect(error).toMatchObject({ code: 'TABLE_EXISTS', message: expect.stringContaining('classes and sure') });
    }
    expect(await count(db, 'sure')).toBe(50);
    expect((await tableNames(db)).filter((name) => name.includes('work'))).toEqual([]);
  });

  test('lets a script index its output again, and brings back no revoked default privilege', async () => {
    await db.query(`ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${role}`);
    await db.predictDectree(SCORING);
    await db.query(`ALTER TABLE scores ADD PRIMARY KEY (id); REVOKE ALL ON scores FROM ${role}`);
    await db.predictDectree(SCORING);
    await db.query('ALTER TABLE scores ADD PRIMARY KEY (id)');
    expect((await failure(count(reader, 'scores'))).code).toBe('PERMISSION_DENIED');
  });

  test('does not undo a REVOKE that commits during the call', async () => {
    await db.predictDectree(SCORING);
    await db.query(`GRANT SELECT ON scores TO ${role}`);
    const stop = await barrier(db.database, `REVOKE ALL ON scores FROM ${role}; LOCK iris`);
    const scoring = db.predictDectree(SCORING);
    await stop.reached();
    await stop.release('COMMIT');
    await scoring;
    expect((await failure(count(reader, 'scores'))).code).toBe('PERMISSION_DENIED');
  });

  test("keeps the output's policies with its grants", async () => {
    await db.predictDectree(SCORING);
    await db.query(`GRANT SELECT ON scores TO ${role}; CREATE POLICY few ON scores TO ${role} USING (id <= 10);
      ALTER TABLE scores ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`);
    for (const before of ['SELECT', 'CREATE VIEW ids AS SELECT id FROM scores']) {
      await db.query(before);
      await db.predictDectree(SCORING);
      expect([await count(reader, 'scores'), await count(db, 'scores')]).toEqual([10, 0]);
    }
    await db.query('DROP VIEW ids');
    expect((await failure(db.predictDectree({ ...SCORING, view: true }))).message).toContain('row security');
  });

  test('can score the rows of a view that reads the old output', async () => {
    await db.predictDectree(SCORING);
    await db.query("CREATE VIEW again AS SELECT iris.* FROM iris JOIN scores USING (id) WHERE class = 'setosa'");
    await db.predictDectree({ ...SCORING, intable: 'again' });
    expect(await count(db, 'scores')).toBe(50);
  });

  test("keeps the grants and views of a model's tables", async () => {
    await db.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role}; CREATE VIEW nodes AS TABLE m_nodes`);
    await db.dectree({ ...IRIS, replace: true, maxdepth: 2 });
    await db.alterModel({ model: 'm', description: 'shallow' });
    expect(await count(db, 'nodes')).toBe(3);
    expect(await reader.printModel({ model: 'm' })).toEqual(await db.printModel({ model: 'm' }));
  });

  test('a scoring view obeys row security, and otherwise needs no right to its input', async () => {
    await db.predictDectree({ ...SCORING, view: true });
    await db.query(`GRANT SELECT ON scores TO ${role}`);
    expect(await count(reader, 'scores')).toBe(150);
    await db.query(`GRANT SELECT ON iris TO ${role}; CREATE POLICY few ON iris USING (id <= 10);
      ALTER TABLE iris ENABLE ROW LEVEL SECURITY`);
    for (const before of ['SELECT', 'CREATE VIEW ids AS SELECT id FROM scores']) {
      await db.query(`${before}; ALTER VIEW scores RESET (security_invoker)`);
      await db.predictDectree({ ...SCORING, view: true });
      expect([await count(reader, 'scores'), await count(db, 'scores')]).toEqual([10, 150]);
    }
  });

  test('keeps the grants of a table that is loaded again', async () => {
    await db.query(`GRANT SELECT ON iris TO ${role}`);
    await db.load('datasets/iris.csv', { table: 'iris', replace: true });
    expect(await count(reader, 'iris')).toBe(150);
  });

  test('retraining locks its model before its outtable, as a scorer does', async () => {
    const keys = { model: 'k', intable: 'iris', id: 'id', outtable: 'scores', replace: true };
    await db.kmeans(keys);
    const stop = await barrier(db.database, 'LOCK k_params IN ACCESS SHARE MODE');
    const retraining = db.kmeans(keys);
    await stop.reached();
    await stop.release('LOCK scores NOWAIT; COMMIT');
    await retraining;
    expect(await count(db, 'scores')).toBe(150);
  });

  const other = { model: 'm', description: 'changed' };
  test.each([
    ['scorers', (each, at) => each.predictDectree({ ...SCORING, outtable: `scores${at}` })],
    ['writers', (each, at) => (at ? each.dectree({ ...IRIS, replace: true }) : each.alterModel(other))],
  ])('retraining beside three %s never deadlocks', async (_, call) => {
    const run = vi.spyOn(Link.prototype, 'run');
    const others = await Promise.all([0, 1, 2].map(() => connectAs(db.database)));
    for (let round = 0; round < 3; round++) {
      // Each call has the model open, or waits for it, before any can go on.
      const stop = await barrier(db.database, 'LOCK m_params');
      const calls = Promise.all([db.dectree({ ...IRIS, replace: true }), ...others.map(call)]);
      await stop.reached(4);
      await stop.release();
      await calls;
    }
    expect(run.mock.settledResults.filter(({ value }) => value?.sqlstate === '40P01')).toEqual([]);
  });

  test('retraining waits for a scorer that has only just opened the model', async () => {
    const stop = await barrier(db.database, 'LOCK m_params IN ACCESS SHARE MODE');
    const retraining = db.dectree({ ...IRIS, replace: true });
    await stop.reached();
    await stop.release('LOCK m_nodes, m_columns IN ACCESS SHARE MODE NOWAIT; COMMIT');
    await retraining;
  });
});
