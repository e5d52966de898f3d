import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { CLASSIFIER, createCustomers } from '../drift/support.js';
import { fixture } from '../formats/format-1.js';
import { scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, select, tableNames } from '../support/tables.js';

const listed = async (db) => (await db.listModels({ format: 'long' })).rows[0];
const evaluate = async (db, intable = 'before') => (await db.evaluate({ model: 'm', intable })).rows[0];

async function train(db) {
  await createCustomers(db, 'before', undefined, 100);
  await db.dectree(CLASSIFIER);
}

onEveryEngine('the long form of LIST_MODELS', (context) => {
  test("has the size and the last evaluation, which is the model's under any name until it is replaced", async () => {
    const { db } = context;
    await train(db);
    const size = await listed(db);
    expect(size).toMatchObject({ ROWSUSED: 100, EVALUATED: null, EVALVALUE: null });
    const own = (await tableNames(db)).filter((name) => /^m_(?!params|drift)/.test(name));
    const counts = own.map((name) => `(SELECT count(*) FROM ${name})`);
    expect([[size.SIZE]]).toEqual(await select(db, `SELECT ${counts.join(' + ')}`));
    await evaluate(db);
    await createCustomers(db, 'flipped', ({ x }) => ({ y: x > 70 ? 'no' : 'yes' }), 80);
    await evaluate(db, 'flipped');
    await db.alterModel({ model: 'm', name: 'r', description: 'renamed' });
    const last = { EVALTABLE: 'flipped', EVALROWS: 80, EVALMETRIC: 'AUC', EVALVALUE: 0 };
    expect(await listed(db)).toMatchObject({ ...last, EVALUATED: expect.stringMatching(/^2\d{3}-/) });
    await db.dectree({ ...CLASSIFIER, model: 'r', replace: true });
    expect((await listed(db)).EVALMETRIC).toBe(null);
    await db.query("CALL DROP_MODEL('model=r'); CALL CLEANUP()");
    expect(await tableNames(db)).toEqual(['before', 'flipped']);
  });
});

onEngines(['duckdb', 'postgres'], 'an evaluation that cannot be logged', (context) => {
  beforeEach(() => train(context.db));

  test("leaves a user's table of the log's name alone", async () => {
    const { db } = context;
    await createTable(db, 'espalier_evaluations', 'mine INTEGER', [[7]]);
    expect([(await evaluate(db)).AUC, (await listed(db)).EVALVALUE]).toEqual([1, null]);
    expect(await select(db, 'SELECT * FROM espalier_evaluations')).toEqual([[7]]);
  });

  test('does no harm to a read-only transaction', async () => {
    const { db } = context;
    await db.query('BEGIN TRANSACTION READ ONLY');
    expect([(await evaluate(db)).AUC, (await listed(db)).EVALVALUE]).toEqual([1, null]);
    await db.query('COMMIT');
  });
});

onEngines(['postgres'], 'a connection that may only read', (context) => {
  test('evaluates, and sees the evaluations of others', async () => {
    const { db } = context;
    await train(db);
    await evaluate(db);
    await db.query('CREATE VIEW other AS SELECT * FROM before; SET default_transaction_read_only = on');
    expect([(await evaluate(db, 'other')).AUC, (await listed(db)).EVALTABLE]).toEqual([1, 'before']);
    await db.query('SET default_transaction_read_only = off; REVOKE ALL ON espalier_evaluations FROM CURRENT_USER');
    expect([(await evaluate(db, 'other')).AUC, (await listed(db)).EVALTABLE]).toEqual([1, null]);
  });
});

onEngines(['duckdb'], 'evaluations in DuckDB', (context) => {
  test('a read-only database can be evaluated', async () => {
    const { db } = context;
    const file = scratchFile('models.duckdb');
    const writer = await connect(file);
    onTestFinished(() => writer.close());
    await train(writer);
    await writer.close();
    await db.query(`ATTACH ${db.quoteText(file)} AS frozen (READ_ONLY); USE frozen`);
    expect([(await evaluate(db)).AUC, (await listed(db)).EVALVALUE]).toEqual([1, null]);
  });

  test('the log of format 1 is read', async () => {
    const { db } = context;
    await db.query(fixture('evaluations.sql'));
    expect(await listed(db)).toMatchObject({ EVALTABLE: 'before', EVALROWS: 100, EVALMETRIC: 'AUC', EVALVALUE: 1 });
  });
});
