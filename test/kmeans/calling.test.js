import { beforeEach, expect, test } from 'vitest';
import { loadDataset, readDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, selectValue, tableNames } from '../support/tables.js';
import { createNumbered, EXECUTIONS, near, readMemberships } from './clusters.js';

const IRIS = { model: 'm', intable: 'iris', id: 'id', target: 'species' };

onEveryEngine('KMEANS', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  test('the output table, the sizes and the statistics all refer to the final centres', async () => {
    const { db } = context;
    const { rows, notices } = await db.query(
      "CALL IDAX.KMEANS('model=m, intable=iris, id=id, outtable=o, k=6, maxiter=2, init=random, statistics=values:5')",
    );
    expect(rows).toEqual([{ NUMCLUSTERS: 6 }]);
    expect(notices).toContain('The centres were still moving after maxiter=2 rounds. Raise it to let them settle.');
    expect((await db.predictKmeans({ model: 'm', intable: 'iris', outtable: 'p' })).rows).toEqual([
      { NUMRECORDS: 150 },
    ]);
    expect(await readMemberships(db, 'p')).toEqual(await readMemberships(db, 'o'));

    const members = 'FROM o JOIN iris USING (id) GROUP BY cluster_id';
    const same = async (stored, counted) => expect(await select(db, stored)).toEqual(near(await select(db, counted)));
    await same(
      'SELECT clusterid, size, relsize * 150, withinss FROM m_clusters ORDER BY 1',
      `SELECT cluster_id, count(*), count(*), sum(distance * distance) ${members} ORDER BY 1`,
    );
    await same(
      "SELECT clusterid, minimum, mean, variance FROM m_column_statistics WHERE columnname = 'petal_width' ORDER BY 1",
      `SELECT cluster_id, min(petal_width), avg(petal_width), var_samp(petal_width) ${members} ORDER BY 1`,
    );
    await same(
      'SELECT clusterid, value, count FROM m_discrete_statistics ORDER BY 1, 2',
      `SELECT cluster_id, species, count(*) ${members}, species ORDER BY 1, 2`,
    );
    expect(await selectValue(db, 'SELECT sum(count) FROM m_numeric_statistics')).toBe(4 * 150);
  });

  test.each(EXECUTIONS)('a cancelled call leaves the old model and no output: %s', async (execution) => {
    const { db } = context;
    await db.kmeans({ ...IRIS, k: 2 });
    const controller = new AbortController();
    const onProgress = ({ phase, fraction }) => phase === 'clustering' && fraction > 0 && controller.abort();
    const keys = { ...IRIS, k: 5, outtable: 'o', replace: true, execution };
    expect((await failure(db.kmeans(keys, { signal: controller.signal, onProgress }))).code).toBe('CANCELLED');
    expect(await selectValue(db, 'SELECT numclusters FROM m_model')).toBe(2);
    expect(await tableNames(db)).not.toContain('o');
  });

  test('10,000 centres score', async () => {
    const { db } = context;
    await createNumbered(db, 't', 'x FLOAT8, y FLOAT8', [
      [0.25, 0],
      [4999.5, 0],
      [20_000, null],
    ]);
    await db.kmeans({ model: 'm', intable: 't', id: 'id', k: 1 });
    const ids = 'FROM generate_series(1, 10000) AS ids (i)';
    await db.query(`DELETE FROM m_clusters; DELETE FROM m_centers; UPDATE m_model SET numclusters = 10000;
      INSERT INTO m_clusters SELECT i, '', '', 1, 0, 0 ${ids};
      INSERT INTO m_centers SELECT i, 'x', i, '' ${ids}; INSERT INTO m_centers SELECT i, 'y', 0, '' ${ids}`);
    await db.predictKmeans({ model: 'm', intable: 't', outtable: 'o' });
    expect(await readMemberships(db, 'o')).toEqual([
      [1, 0.75],
      [4999, 0.5],
      [10_000, 10_000],
    ]);
  });
});

onEngines(['duckdb'], 'KMEANS', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  test('the model tables have their columns in the order that clients rely on', async () => {
    const { db } = context;
    await db.kmeans({ ...IRIS, transform: 'N', maxiter: 50 });
    const columnsOf = async (suffix) => (await db.query(`SELECT * FROM m_${suffix}`)).columns.join(' ');
    expect(await select(db, 'SELECT * FROM m_model')).toEqual([['center-based', 'distance', 'euclidean', 3]]);
    expect(await columnsOf('clusters')).toBe('CLUSTERID NAME DESCRIPTION SIZE RELSIZE WITHINSS');
    expect(await columnsOf('columns')).toBe(
      'COLUMNNAME DATATYPE OPTYPE USAGETYPE COLUMNWEIGHT AUTOTRANSFORM TRANSFORMEDCOLUMN COMPAREFUNCTION IMPORTANCE ' +
        'OUTLIERTREATMENT LOWERLIMIT UPPERLIMIT CLOSURE STATISTICSTYPE',
    );
    const params = Object.fromEntries(await select(db, 'SELECT * FROM m_params'));
    expect(params).toMatchObject({
      algorithm: 'Kmeans',
      k: '3',
      execution: 'memory',
      converged: 'true',
      rowsused: '150',
    });
    expect((await db.listModels()).rows).toMatchObject([{ MININGFUNCTION: 'clustering', ALGORITHM: 'Kmeans' }]);
    const model = await db.loadModel('m');
    await db.predictKmeans({ model: 'm', intable: 'iris', outtable: 'o' });
    expect(readDataset('iris').rows.map(model.predict)).toEqual((await readMemberships(db, 'o')).map(([id]) => id));
    await db.dropModel({ model: 'm' });
    expect((await tableNames(db)).filter((name) => name.startsWith('m_'))).toEqual([]);
  });

  test('the memory budget decides where the rounds run', async () => {
    const db = await context.engine.open({ memory: '1KB' });
    await loadDataset(db, 'iris');
    expect((await failure(db.kmeans({ ...IRIS, execution: 'memory' }))).code).toBe('LIMIT_EXCEEDED');
    expect((await db.kmeans(IRIS)).notices[0]).toMatch(/^Training in the engine/);
    await db.close();
  });

  test.each(EXECUTIONS)('a nearly unique nominal input is pointed out once: %s', async (execution) => {
    await context.db.query("CREATE VIEW v AS SELECT *, 'no. ' || id AS tag FROM iris");
    const { notices } = await context.db.kmeans({ ...IRIS, intable: 'v', execution });
    expect(notices.filter((notice) => notice.includes('tag is nearly unique'))).toHaveLength(1);
  });

  test('keys that cannot act say so', async () => {
    await context.db.query('CREATE TABLE starts AS SELECT * FROM iris WHERE id % 50 = 0');
    const { notices } = await context.db.kmeans({
      ...IRIS,
      inittable: 'starts',
      restarts: 3,
      distance: 'norm_euclidean',
      transform: 'N',
    });
    expect(notices.filter((notice) => notice.includes('has no effect'))).toHaveLength(2);
  });

  test.each([
    ['SELECT * FROM iris', { k: 10_001 }, 'INVALID_PARAMETER', /from 1 to 10,000/],
    ['SELECT * FROM iris LIMIT 0', {}, 'NO_ROWS', /v is empty/],
    ['SELECT *, NULL::DOUBLE AS gap FROM iris', {}, 'NO_ROWS', /Every row of v has a missing gap/],
    [
      'SELECT *, 1e300 * id AS huge FROM iris',
      {},
      'INVALID_DATA',
      /huge, from 1e\+300 to 1.5e\+302, are too far apart/,
    ],
    ['SELECT id, species, 1e-200 * id AS tiny FROM iris', {}, 'INVALID_DATA', /tiny.* too close .* transform=S/],
    ["SELECT *, 'a' AS kind FROM iris", { distance: 'mahalanobis' }, 'INVALID_PARAMETER', /incolumn=kind:ignore/],
    ['SELECT *, 1 AS one FROM iris', { distance: 'mahalanobis' }, 'INVALID_DATA', /singular, since one is constant/],
    [
      'SELECT *, petal_width - sepal_width AS d FROM iris',
      { distance: 'mahalanobis' },
      'INVALID_DATA',
      /d is a linear/,
    ],
    ['SELECT * REPLACE (id::DOUBLE AS id) FROM iris', { idbased: true }, 'UNSUPPORTED_TYPE', /idbased=false/],
    ['SELECT * FROM iris LIMIT 2', { inittable: 'v', k: 3 }, 'INVALID_PARAMETER', /v has 2 rows, but k=3/],
    ['SELECT id, petal_width FROM iris', { intable: 'iris', inittable: 'v' }, 'COLUMN_NOT_FOUND', /sepal_length/],
    ['SELECT *, nullif(id, 2) AS gap FROM iris', { inittable: 'v' }, 'INVALID_DATA', /Centre 2 has a missing gap/],
    ['SELECT * FROM iris', { outtable: 'v', replace: true }, 'INVALID_PARAMETER', /is an input of this call/],
    ['SELECT * FROM iris', { outtable: 'm_centers' }, 'INVALID_PARAMETER', /already writes m_centers/],
  ])('refuses %s with %j', async (view, keys, code, message) => {
    const { db } = context;
    await db.query(`CREATE VIEW v AS ${view}`);
    expect(await failure(db.kmeans({ ...IRIS, intable: 'v', ...keys }))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect(await tableNames(db)).toEqual(['iris', 'v']);
  });

  test.each([
    ['DROP TABLE m_centers', /_CENTERS is missing/],
    ["UPDATE m_model SET comparisonmeasure = 'cosine'", /known distance/],
    ['DELETE FROM m_clusters WHERE clusterid = 3', /NUMCLUSTERS/],
    ['UPDATE m_clusters SET clusterid = 7 WHERE clusterid = 2', /_CLUSTERS has no row for 2/],
    ['INSERT INTO m_centers SELECT * FROM m_centers LIMIT 1', /_CENTERS has a row twice/],
    ["UPDATE m_centers SET value = 'nan' WHERE clusterid = 2", /centre of cluster 2 in sepal_length is not a number/],
    ['UPDATE m_scales SET scale = -1', /scale of sepal_length is below 0/],
    ['UPDATE m_correlations SET correlation = 1', /not positive definite/],
  ])('a model is damaged by %s', async (edit, message) => {
    const { db } = context;
    await db.kmeans({ ...IRIS, distance: 'mahalanobis' });
    await db.query(edit);
    const damage = { code: 'DAMAGED_MODEL', message: expect.stringMatching(message) };
    expect(await failure(db.predictKmeans({ model: 'm', intable: 'iris', outtable: 'o' }))).toMatchObject(damage);
    expect(await failure(db.loadModel('m'))).toMatchObject(damage);
  });

  test('scoring needs a k-means model and every input, but no rows', async () => {
    const { db } = context;
    await db.kmeans({ ...IRIS, distance: 'mahalanobis' });
    await db.dectree({ ...IRIS, model: 'tree' });
    await createTable(db, 'narrow', 'id INTEGER, sepal_length FLOAT8', []);
    await db.query('CREATE TABLE bare AS SELECT * FROM iris LIMIT 0');
    const score = (model, intable) => db.predictKmeans({ model, intable, outtable: 'o' });
    expect((await failure(score('tree', 'iris'))).code).toBe('WRONG_MODEL_KIND');
    expect((await failure(score('m', 'narrow'))).message).toMatch(/the model needs sepal_width/);
    expect((await score('m', 'bare')).rows).toEqual([{ NUMRECORDS: 0 }]);
  });
});
