import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';
import { CLASSIFIER, createCustomers, driftOf, profileOf } from './support.js';

const LARGE = 9000;
/** Each of these plans is in one row, so a sample misses most. */
const withRarePlans = ({ id }) => (id % 400 === 0 ? { plan: `rare ${id}` } : {});

onEveryEngine('the profile that training keeps', (context) => {
  test('of a large table is a sample that lists every value, the same in any order and on DuckDB', async () => {
    const { db } = context;
    const change = (row) => ({ ...withRarePlans(row), id: row.id - 5000, x: row.id % 99 === 0 ? null : row.x / 3 });
    await createCustomers(db, 'before', change, LARGE);
    await db.dectree(CLASSIFIER);
    await db.kmeans({ model: 'k', intable: 'before', id: 'id', k: 2, incolumn: 'y|amount:ignore' });
    const [[sampled]] = await select(db, `SELECT sum("count") FROM m_drift_profile WHERE columnname = 'x'`);
    expect(Math.abs(sampled - 4000)).toBeLessThan(100);
    for (const model of ['m', 'k']) {
      const { rows, plan } = await driftOf(db, { model, intable: 'before' });
      expect(plan.UNSEEN).toBe(0);
      for (const { PSI } of rows) expect(PSI).toBeLessThan(0.01);
    }
    const other = await connect();
    await createCustomers(other, 'sorted', change, LARGE);
    await other.query('CREATE TABLE before AS SELECT * FROM sorted ORDER BY x DESC, id DESC');
    await other.dectree(CLASSIFIER);
    const elsewhere = await profileOf(other, 'm').finally(() => other.close());
    expect(await profileOf(db, 'm')).toEqual(elsewhere);
    await db.dectree({ ...CLASSIFIER, model: 'pushed', execution: 'pushdown', maxdepth: 2 });
    expect(await profileOf(db, 'pushed')).toEqual(elsewhere.filter((row) => !row.startsWith('[null')));
  });

  test('is a fair sample even of ids that defeat the quick hash', async () => {
    const { db } = context;
    await createCustomers(db, 'before', ({ id }) => ({ id: id * (2 ** 31 - 1) }), 8500);
    await db.dectree(CLASSIFIER);
    for (const { PSI } of (await driftOf(db, { intable: 'before' })).rows) expect(PSI).toBeLessThan(0.01);
  });

  test.each([
    ['that all differ', ({ id }) => ({ x: (id * id) % 9973 })],
    ['that repeat', () => ({})],
  ])('is a fair sample without an id, of numbers %s', async (_, change) => {
    const { db } = context;
    await createCustomers(db, 'before', change, 5000);
    await db.dectree({ ...CLASSIFIER, id: undefined, incolumn: 'id|amount:ignore', maxdepth: 2 });
    const [[sampled]] = await select(db, `SELECT sum("count") FROM m_drift_profile WHERE columnname = 'x'`);
    expect(Math.abs(sampled - 4000)).toBeLessThan(200);
    for (const { PSI } of (await driftOf(db, { intable: 'before' })).rows) expect(PSI).toBeLessThan(0.01);
  });

  test('is copied, renamed, exported, imported and dropped with the model', async () => {
    const { db } = context;
    await createCustomers(db, 'before');
    await db.dectree(CLASSIFIER);
    const profile = await profileOf(db, 'm');
    await db.copyModel({ model: 'm', copy: 'c' });
    await db.alterModel({ model: 'c', name: 'r' });
    await db.importModel({ model: 'i', json: (await db.exportModel({ model: 'r' })).rows[0].JSON });
    expect(await profileOf(db, 'i')).toEqual(profile);
    await db.dropAllModels();
    expect(await tableNames(db)).toEqual(['before', 'espalier_models']);
  });

  test("gives way to a user's table of its name", async () => {
    const { db } = context;
    await createCustomers(db, 'before');
    await createTable(db, 'm_drift_profile', 'mine INTEGER', [[7]]);
    const notice = expect.stringMatching(/keeps no profile, since the name m_drift_profile is taken/i);
    expect((await db.dectree(CLASSIFIER)).notices).toContainEqual(notice);
    expect((await failure(driftOf(db, { intable: 'before' }))).message).toMatch(/no profile .* Give basetable/);
    await db.dectree({ ...CLASSIFIER, model: 'other' });
    expect((await db.copyModel({ model: 'other', copy: 'm', replace: true })).notices).toContainEqual(notice);
    await db.dropModel({ model: 'm' });
    expect(await select(db, 'SELECT * FROM m_drift_profile')).toEqual([[7]]);
    const clusters = { model: 'k', intable: 'before', id: 'id', k: 2, outtable: 'k_drift_profile' };
    expect((await db.kmeans(clusters)).notices).toContainEqual(expect.stringMatching(/keeps no profile/));
    expect(await select(db, 'SELECT count(*) FROM k_drift_profile')).toEqual([[1000]]);
  });
});

onEngines(['duckdb'], 'the profile in unusual cases', (context) => {
  test('lists only some of very many values, and still tells the same from the new', async () => {
    const { db } = context;
    const rows = (prefix) => `SELECT i AS id, i % 2 AS y, '${prefix}' || i % 30000 AS zip FROM range(60000) AS r(i)`;
    await db.query(`CREATE TABLE before AS ${rows('a')}; CREATE TABLE after AS ${rows('b')}`);
    await db.naivebayes({ model: 'm', intable: 'before', id: 'id', target: 'y', incolumn: 'zip:nom' });
    expect((await driftOf(db, { intable: 'before' })).zip).toMatchObject({ UNSEEN: null, VERDICT: 'stable' });
    expect((await driftOf(db)).zip).toMatchObject({ UNSEEN: null, VERDICT: 'all new' });
    expect((await driftOf(db, { basetable: 'before' })).zip).toMatchObject({ UNSEEN: 1, VERDICT: 'all new' });
  });

  test('keeps the inputs of a tree that is pruned', async () => {
    const { db } = context;
    await createCustomers(db, 'before');
    await db.growDectree(CLASSIFIER);
    await db.pruneDectree({ model: 'm', valtable: 'before' });
    const { rows, notices } = await driftOf(db, { intable: 'before' });
    expect(rows.map(({ COLUMNNAME }) => COLUMNNAME)).toEqual(['x', 'plan']);
    expect(notices).toEqual([expect.stringMatching(/pruned .* needs basetable/)]);
  });

  test('is refused when damaged, and can be dropped by hand', async () => {
    const { db } = context;
    await createCustomers(db, 'before');
    await db.dectree(CLASSIFIER);
    await db.query("UPDATE m_drift_profile SET upperlimit = NULL WHERE columnname = 'x'");
    expect((await failure(driftOf(db, { intable: 'before' }))).code).toBe('DAMAGED_MODEL');
    await db.query('DROP TABLE m_drift_profile');
    await db.alterModel({ model: 'm', name: 'r' });
    expect((await driftOf(db, { model: 'r', intable: 'before', basetable: 'before' })).x.PSI).toBe(0);
  });
});
