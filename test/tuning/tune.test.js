import { beforeEach, expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';
import { CLASSES, contentOf, createShop, NUMBERS, trialsOf } from './support.js';

const TREES = { model: 'm', ...CLASSES, modelType: 'dectree', minsplit: 10, folds: 3, metric: 'acc' };

onEveryEngine('TUNE', (context) => {
  beforeEach(() => createShop(context.db, 'shop', 200));

  test('ranks a grid by the folds of CROSS_VALIDATION, and stores the model that the trainer gives', async () => {
    const { db } = context;
    const { rows } = await db.tune({ ...TREES, maxdepth: '1;2;4', randseed: 7 });
    const trials = await trialsOf(db, 'm');
    expect(trials.map(({ rank, parameters }) => [rank, parameters])).toEqual(
      [4, 2, 1].map((depth, at) => [at + 1, `minsplit=10, maxdepth=${depth}`]),
    );
    const [{ mean, stddev, parameters }] = trials;
    expect(rows).toEqual([
      { MODELTYPE: 'DECTREE', PARAMETERS: parameters, METRIC: 'acc', MEAN: mean, STDDEV: stddev, NUMTRIALS: 3 },
    ]);

    const { metric, ...keys } = TREES;
    await db.crossValidation({ ...keys, model: 'direct', maxdepth: 4, seed: 7, outtable: 'held' });
    const [[expectedMean, expectedDeviation]] = await select(
      db,
      `SELECT avg(share), stddev_samp(share) FROM (
        SELECT avg(CAST(CASE WHEN class = y THEN 1 ELSE 0 END AS FLOAT8)) AS share FROM held JOIN shop USING (id) GROUP BY fold) AS folds`,
    );
    expect(mean).toBeCloseTo(expectedMean, 9);
    expect(stddev).toBeCloseTo(expectedDeviation, 9);
    expect(await contentOf(db, 'm')).toEqual(await contentOf(db, 'direct'));
  });

  test('gives the same on the table itself as on its copy, with weights', async () => {
    const { db } = context;
    await createTable(db, 'w', 'id INTEGER, weight FLOAT8', numbered([[9], [0], [4], [0.5]]));
    const keys = { ...NUMBERS, modelType: 'regtree;regboost', numtrees: 2, maxdepth: '2;3', folds: 2, weights: 'w' };
    await db.tune({ ...keys, model: 'copied' });
    await db.tune({ ...keys, model: 'stayed', modelType: 'regtree', numtrees: undefined, execution: 'pushdown' });
    const means = async (model) =>
      (await trialsOf(db, model)).filter(({ type }) => type === 'REGTREE').map(({ mean }) => expect.closeTo(mean, 7));
    const left = (await trialsOf(db, 'stayed')).map(({ mean }) => mean);
    expect(left).toHaveLength(2);
    expect(left).toEqual(await means('copied'));
  });

  test('its trials are copied, renamed, exported, imported and dropped with the model', async () => {
    const { db } = context;
    await db.tune({ ...TREES, maxdepth: '2;3' });
    const trials = await trialsOf(db, 'm');
    await db.query(`
      CALL IDAX.COPY_MODEL('model=m, copy=twin');
      CALL IDAX.ALTER_MODEL('model=m, name=moved');
      CALL IDAX.EXPORT_MODEL('model=twin, outtable=doc');
      CALL IDAX.IMPORT_MODEL('model=back, intable=doc')`);
    for (const model of ['twin', 'moved', 'back']) {
      expect(await trialsOf(db, model)).toEqual(trials);
      await db.dropModel({ model });
    }
    expect(await tableNames(db)).toEqual(['doc', 'espalier_models', 'shop']);
  });
});

onEngines(['duckdb'], "TUNE's choices", (context) => {
  beforeEach(() => createShop(context.db, 'shop', 200));
  const typesOf = async (model) => [...new Set((await trialsOf(context.db, model)).map(({ type }) => type))].sort();

  test('with no keys it tries every kind that suits the target, and finds a linear law', async () => {
    const { db } = context;
    await db.query('CREATE TABLE line AS SELECT id, a, 3 * a + (id % 7) / 100 AS z FROM shop LIMIT 60');
    const { rows } = await db.tune({ model: 'm', intable: 'line', id: 'id', target: 'z', folds: 3, maxtrials: 5 });
    expect(rows[0]).toMatchObject({ MODELTYPE: expect.stringMatching(/LINEAR|GLM/), METRIC: 'rmse', NUMTRIALS: 5 });
    expect(await typesOf('m')).toEqual(['GLM', 'LINEAR_REGRESSION', 'REGBOOST', 'REGFOREST', 'REGTREE']);
  });

  test('without modelType, only trainers that take every key are tried, and two numbers are classes', async () => {
    const { db } = context;
    await db.query("CREATE TABLE flags AS SELECT id, a, b, CAST(y = 'yes' AS INTEGER) AS y FROM shop");
    const { notices } = await db.tune({
      model: 'm',
      intable: 'flags',
      id: 'id',
      target: 'y',
      numtrees: '2;3',
      folds: 2,
    });
    expect(await typesOf('m')).toEqual(['DECBOOST', 'DECFOREST']);
    expect(notices).toContain('y has two values, so they are taken as classes. To predict a number, add metric=rmse.');
  });

  test('a trial that fails is listed without a rank, and the rest go on', async () => {
    const { db } = context;
    const { notices } = await db.tune({
      model: 'm',
      ...NUMBERS,
      modelType: 'glm',
      family: 'poisson;gaussian',
      folds: 2,
    });
    expect(await trialsOf(db, 'm')).toMatchObject([
      { rank: 1, parameters: 'family=gaussian' },
      { rank: null, parameters: 'family=poisson', mean: null },
    ]);
    expect(notices).toContainEqual(expect.stringMatching(/^The trial of GLM with family=poisson failed\. .*amount/));
  });

  test('maxtrials draws from the grid by the seed', async () => {
    const drawn = async (randseed) => {
      await context.db.tune({
        ...TREES,
        folds: 2,
        maxdepth: '2;3;4;5',
        minleaf: '1;2;3;4',
        maxtrials: 2,
        randseed,
        replace: true,
      });
      return (await trialsOf(context.db, 'm')).map(({ parameters }) => parameters).sort();
    };
    const first = await drawn(1);
    expect(first).toHaveLength(2);
    expect(await drawn(1)).toEqual(first);
    expect(await drawn(2)).not.toEqual(first);
  });

  test.each([
    [{ maxdepht: '2;3' }, 'UNKNOWN_PARAMETER', 'maxdepth'],
    [{ maxdepth: '2;deep' }, 'INVALID_PARAMETER', 'maxdepth=deep'],
    [{ modelType: 'kmeans' }, 'WRONG_MODEL_KIND', 'predicts no target'],
    [{ modelType: 'dectree;regtree' }, 'INVALID_PARAMETER', 'cannot be compared'],
    [{ metric: 'rmse' }, 'INVALID_PARAMETER', 'does not judge classes'],
    [{ positive: 'yes' }, 'INVALID_PARAMETER', 'no positive class'],
    [{ metric: 'auc', target: 'town' }, 'MISSING_PARAMETER', 'Name it with positive'],
    [{ id: 'b' }, 'INVALID_ID', 'The id column b of shop'],
    [{ weights: 'nowhere' }, 'TABLE_NOT_FOUND', 'nowhere'],
  ])('refuses %o and leaves nothing', async (keys, code, words) => {
    expect(await failure(context.db.tune({ ...TREES, ...keys }))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
    expect(await tableNames(context.db)).toEqual(['shop']);
  });
});
