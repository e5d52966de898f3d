// What can be checked of EXPORT_LIGHTGBM without LightGBM. lightgbm.test.js has the library itself load it.
import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { createTables, FRESH, TRAINING } from '../contributions/support.js';
import { importExample, recorded } from '../importing/recorded.js';
import { runCli, scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, selectValue } from '../support/tables.js';

const STEP = numbered([0, 1, 2, 3, 4, 5, 6, 7].map((x) => [x, x < 2 ? 10 : 2]));
const createStep = async (db) => {
  await createTable(db, 't', 'id INTEGER, "a b" FLOAT8, y FLOAT8', STEP);
  await db.regtree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 });
};
const STEP_TREE = `Tree=0
num_leaves=2
num_cat=0
split_feature=0
split_gain=96
threshold=1.5
decision_type=8
left_child=-1
right_child=-2
leaf_value=10 2
leaf_weight=2 6
leaf_count=2 6
internal_value=4
internal_weight=8
internal_count=8
is_linear=0
shrinkage=1


`;
const STEP_TEXT = `tree
version=v4
num_class=1
num_tree_per_iteration=1
label_index=0
max_feature_idx=0
objective=regression
feature_names=a_b
feature_infos=[1.5:1.5]
tree_sizes=${STEP_TREE.length}

${STEP_TREE}end of trees

pandas_categorical:null`;

onEveryEngine('EXPORT_LIGHTGBM', (context) => {
  test('returns and stores a tree of one split', async () => {
    const { db } = context;
    await createStep(db);
    const { rows } = await db.query("CALL IDAX.EXPORT_LIGHTGBM('model=m, outtable=document')");
    expect([rows[0].LIGHTGBM, await selectValue(db, 'SELECT * FROM document')]).toEqual([STEP_TEXT, STEP_TEXT]);
  });
});

onEngines(['duckdb'], 'EXPORT_LIGHTGBM', (context) => {
  test('is what the command writes', async () => {
    const file = scratchFile('step.duckdb');
    const db = await connect(file);
    await createStep(db).finally(() => db.close());
    expect((await runCli(['export', 'm', '--as', 'lightgbm', '--db', file])).stdout).toBe(`${STEP_TEXT}\n`);
  });

  test('gives a model that can be imported again', async () => {
    const { db } = context;
    await createTables(db);
    await db.decboost({ ...TRAINING, target: 'many', numtrees: 5 });
    const { rows, notices } = await db.exportLightgbm({ model: 'm' });
    await db.importModel({ model: 'back', json: rows[0].LIGHTGBM, classes: 'low;middle;top' });
    const [original, back] = [await db.loadModel('m'), await db.loadModel('back')];
    const near = (shares) => Object.values(shares).map((share) => expect.closeTo(share, 12));
    for (const row of FRESH) expect(Object.values(back.probabilities(row))).toEqual(near(original.probabilities(row)));
    expect(notices).toEqual([]);
  });

  test('says what LightGBM cannot tell apart', async () => {
    const { db } = context;
    const rows = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => [n % 4 === 0 ? 'rare' : 'plain', n < 4 ? 1e-40 : 3e-40, n]);
    await createTable(db, 't', 'id INTEGER, word TEXT, tiny FLOAT8, y FLOAT8', numbered(rows));
    await db.regtree({ model: 'm', intable: 't', id: 'id', target: 'y', minsplit: 2 });
    expect((await db.exportLightgbm({ model: 'm' })).notices).toEqual([
      expect.stringContaining("as a category: '(missing)' (code 1) in word."),
      expect.stringContaining('may score such values of tiny differently'),
    ]);
  });

  test('refuses what LightGBM cannot score', async () => {
    const { db } = context;
    await createTables(db);
    await db.linearRegression({ ...TRAINING, model: 'line', target: 'n', incolumn: 'a' });
    await db.regtree({ ...TRAINING, model: 'grouped', target: 'n', incolumn: 'a', by: 'steps' });
    await importExample(db, recorded('xgboost-3.4', 'binary:hinge'), { model: 'hinge' });
    await importExample(db, recorded('xgboost-3.4', 'binary:logistic'), { model: 'coded' });
    for (const [model, code, words] of [
      ['line', 'WRONG_MODEL_KIND', 'holds only trees'],
      ['grouped', 'WRONG_MODEL_KIND', 'a model for each group'],
      ['hinge', 'NOT_SUPPORTED', 'link hinge'],
      ['coded', 'NOT_SUPPORTED', 'category codes in tier'],
    ]) {
      expect(await failure(db.exportLightgbm({ model }))).toMatchObject({
        code,
        message: expect.stringContaining(words),
      });
    }
  });
});
