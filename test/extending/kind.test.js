// A kind of model is one object in a list. Nothing in src/ or routines/ knows the one that these tests use.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { MODULES } from '../../dist/routines/index.js';
import { connect } from '../../dist/src/index.js';
import { KINDS } from '../../dist/src/kinds/index.js';
import { openDatabase } from '../../dist/src/session/database.js';
import { onEveryEngine } from '../support/engines.js';
import { meanKind, meanModule } from './toy-kind.js';

const TRAINING = { model: 'm', intable: 'plots', id: 'id', target: 'crop' };
const SCORES = [1, 2, 3, 4].map((id) => [id, 4.5]);

const refusal = (code, words) => ({ code, message: expect.stringContaining(words) });

onEveryEngine('a kind from outside', (context) => {
  let [folder, target, db] = [];
  const rowsOf = async (sql) => (await db.query(sql)).rows.map((row) => Object.values(row).map(Number));
  const only = async (call) => Object.values((await call).rows[0])[0];

  beforeEach(async () => {
    folder = mkdtempSync(join(tmpdir(), 'espalier-kind-'));
    target = context.db.database?.url ?? join(folder, 'garden.duckdb');
    db = await openDatabase(target, {}, { modules: [...MODULES, meanModule], kinds: [...KINDS, meanKind] });
    writeFileSync(join(folder, 'plots.csv'), 'id,crop\n1,2\n2,4\n3,7.5\n4,\n');
    await db.load(join(folder, 'plots.csv'));
    await db.trainMean(TRAINING);
  });
  afterEach(async () => {
    await db.close();
    rmSync(folder, { recursive: true });
  });

  test('is trained, listed, scored, printed, copied, renamed and dropped', async () => {
    await expect(db.trainMean(TRAINING)).rejects.toMatchObject({ code: 'MODEL_EXISTS' });
    expect(
      await only(db.query("CALL MEANS.TRAIN_MEAN('model=m, intable=plots, id=id, target=crop, replace=true')")),
    ).toBe(4.5);
    await db.copyModel({ model: 'm', copy: 'spare' });
    await db.alterModel({ model: 'spare', name: 'twin' });
    await db.dropModel({ model: 'm' });
    await db.initialize({ mode: 'force' });
    expect((await db.listModels()).rows).toMatchObject([
      { MODELNAME: 'twin', ALGORITHM: 'Mean', MININGFUNCTION: 'regression' },
    ]);

    const scoring = { model: 'twin', intable: 'plots', outtable: 'scores', replace: true };
    for (const view of [false, true]) {
      expect(await only(db.predictMean({ ...scoring, view }))).toBe(4);
      expect(await rowsOf('SELECT * FROM scores').then((rows) => rows.sort())).toEqual(SCORES);
    }
    await expect(db.predictRegtree(scoring)).rejects.toMatchObject(refusal('WRONG_MODEL_KIND', 'is a Mean model'));
    const loaded = await db.loadModel('twin');
    expect([loaded.algorithm, loaded.predict({})]).toEqual(['Mean', 4.5]);
    expect(await only(db.printModel({ model: 'twin' }))).toBe('crop is about 4.5.');
  });

  test('is exported in every form, and imported in its own format version', async () => {
    const model = { model: 'm' };
    expect(await rowsOf(`SELECT ${await only(db.exportSql(model))} AS mean`)).toEqual([[4.5]]);
    expect(await only(db.exportPmml(model))).toContain('<RegressionTable intercept="4.5"');
    expect(await only(db.exportReport(model))).toContain('<p>crop is about 4.5.</p>');

    const json = await only(db.exportModel(model));
    const document = JSON.parse(json);
    expect(document).toMatchObject({ version: 3, algorithm: 'Mean', params: { rowsused: '3', rowsskipped: '1' } });
    await db.importModel({ model: 'back', json });
    expect(JSON.parse(await only(db.exportModel({ model: 'back' })))).toEqual({ ...document, name: 'back' });

    const importing = (change) => db.importModel({ model: 'bad', json: JSON.stringify({ ...document, ...change }) });
    await expect(importing({ version: 4 })).rejects.toMatchObject(refusal('NEWER_FORMAT', 'reads up to 3'));
    await expect(importing({ tables: { MODEL: { columns: ['MEAN'], rows: [] } } })).rejects.toMatchObject(
      refusal('INVALID_DATA', 'not a whole model: _MODEL needs one row. Write'),
    );
  });

  test('is a newer format where it is unknown, and is still listed and dropped there', async () => {
    const model = { model: 'm' };
    const json = await only(db.exportModel(model));
    await db.close();
    db = await connect(target);

    const scoring = { ...model, intable: 'plots', outtable: 'scores' };
    for (const call of [
      () => db.loadModel('m'),
      () => db.importModel({ model: 'other', json }),
      () => db.copyModel({ ...model, copy: 'other' }),
      () => db.alterModel({ ...model, description: 'mine' }),
      () => db.pruneRegtree({ ...model, valtable: 'plots' }),
      ...['predictDectree', 'predictRegtree', 'predictKmeans'].map((name) => () => db[name](scoring)),
      ...['printModel', 'exportModel', 'exportSql', 'exportPmml', 'exportReport'].map((name) => () => db[name](model)),
    ]) {
      await expect(call()).rejects.toMatchObject(refusal('NEWER_FORMAT', 'the algorithm "Mean"'));
    }

    expect((await db.listModels()).rows).toMatchObject([{ MODELNAME: 'm', ALGORITHM: 'Mean' }]);
    await db.dropModel(model);
    expect((await db.tables()).map(({ name }) => name).sort()).toEqual(['espalier_models', 'plots']);
  });
});
