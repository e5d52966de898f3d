import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { fixture, MODELS } from '../formats/format-1.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { failure, select, selectValue } from '../support/tables.js';
import { CLASSES, contentOf, createShop, NUMBERS } from './support.js';

const ON_QUERY = { ...CLASSES, intable: '(SELECT * FROM shop WHERE id > 20)', minsplit: 10 };

onEngines(['duckdb'], 'RETRAIN of a model from elsewhere', (context) => {
  test.each(MODELS)('a $algorithm of format 1 trains again with its keys', async ({ model }) => {
    const { db } = context;
    await loadDataset(db, 'penguins');
    await db.query(fixture('models.sql'));
    const { params } = await contentOf(db, model);
    await db.query(`CREATE TABLE birds AS SELECT id, species, island, sex, bill_length_mm AS bill, body_mass_g AS mass,
      species || ' on ' || island AS colony FROM penguins WHERE id > 40`);
    expect((await db.retrain({ model, intable: 'birds' })).rows[0].WINNER).toBe('new');
    const { intable, rowsused, rowsskipped, rounds, converged, execution, targettype, ...kept } = params;
    expect((await contentOf(db, model)).params).toMatchObject({ ...kept, intable: 'birds' });
  });

  test("LightGBM's is refused, since it has no keys", async () => {
    const { db } = context;
    await createShop(db, 'shop', 60);
    await db.regboost({ model: 'ours', ...NUMBERS, incolumn: 'y|town:ignore', numtrees: 2 });
    const { rows, columns } = await db.exportLightgbm({ model: 'ours' });
    await db.importModel({ model: 'theirs', json: rows[0][columns.at(-1)] });
    expect(await failure(db.retrain({ model: 'theirs', intable: 'shop' }))).toMatchObject({
      code: 'WRONG_MODEL_KIND',
      message: expect.stringContaining('theirs was trained by another program'),
    });
  });

  test('the query of an imported model is not run, until the call gives it', async () => {
    const { db } = context;
    await createShop(db, 'shop', 60);
    await db.dectree({ model: 'm', ...ON_QUERY });
    await db.query("CALL EXPORT_MODEL('model=m, outtable=doc'); CALL IMPORT_MODEL('model=back, intable=doc')");
    expect((await failure(db.retrain({ model: 'back' }))).code).toBe('PERMISSION_DENIED');
    await db.retrain({ model: 'back', intable: '(SELECT * FROM shop WHERE id <= 40)', keep: 'before' });
    expect((await db.retrain({ model: 'back' })).rows[0].NUMROWS).toBe(40);
    expect((await failure(db.retrain({ model: 'before' }))).code).toBe('PERMISSION_DENIED');
  });
});

onEngines(['duckdb'], 'a model for each group', (context) => {
  const BY_TOWN = { ...NUMBERS, by: 'town' };

  test('RETRAIN keeps the groups, pools them at its gate, and refuses to lose one', async () => {
    const { db } = context;
    await createShop(db, 'shop', 90);
    await createShop(db, 'turned', 90, { seed: 2, flip: true });
    await db.linearRegression({ model: 'm', ...BY_TOWN });
    await db.linearRegression({ model: 'direct', ...BY_TOWN, intable: 'turned' });
    await db.predict({ model: 'direct', intable: 'turned', outtable: 'scores' });
    const rmse = await selectValue(db, 'SELECT sqrt(avg((class - amount) ^ 2)) FROM scores JOIN turned USING (id)');
    const { rows } = await db.retrain({ model: 'm', intable: 'turned', testtable: 'turned' });
    expect(rows).toMatchObject([{ WINNER: 'new', NEWVALUE: expect.closeTo(rmse, 8) }]);
    expect(await contentOf(db, 'm')).toEqual(await contentOf(db, 'direct'));

    const fewer = await db.retrain({
      model: 'm',
      intable: "(SELECT * FROM shop WHERE town <> 't0')",
      testtable: 'shop',
    });
    expect(fewer.rows).toMatchObject([{ WINNER: 'old', NEWVALUE: null }]);
  });

  test('TUNE refuses by, and says what to do', async () => {
    expect(await failure(context.db.tune({ model: 'm', ...BY_TOWN }))).toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringContaining('Train with by'),
    });
  });
});

onEngines(['postgres'], 'RETRAIN among roles', (context) => {
  async function colleague() {
    const { url } = await context.db.database.createRole('colleague', 'IN ROLE gardener');
    const db = await connect(url);
    onTestFinished(() => db.close());
    return db;
  }

  test('a stored query runs for the role that trained the model, and for no other', async () => {
    const { db } = context;
    await createShop(db, 'shop', 60);
    await db.dectree({ model: 'm', ...ON_QUERY });
    const other = await colleague();
    expect(await failure(other.retrain({ model: 'm' }))).toMatchObject({
      code: 'PERMISSION_DENIED',
      message: expect.stringContaining('a query of the role gardener'),
    });
    await db.retrain({ model: 'm', keep: 'before' });
    for (const model of ['m', 'before']) expect((await db.retrain({ model })).rows[0].NUMROWS).toBe(40);
  });

  test("another role's view is named, and left as it is", async () => {
    const { db } = context;
    await createShop(db, 'shop', 60);
    await db.dectree({ model: 'm', ...CLASSES, minsplit: 10 });
    const other = await colleague();
    await other.predict({ model: 'm', intable: 'shop', outtable: 'theirs', view: true });
    const before = await select(other, 'SELECT * FROM theirs ORDER BY id');
    const { notices } = await db.retrain({ model: 'm', maxdepth: 1, refresh: true });
    expect(notices).toContainEqual(expect.stringContaining('still scores in the view theirs.'));
    expect(await select(other, 'SELECT * FROM theirs ORDER BY id')).toEqual(before);
  });
});
