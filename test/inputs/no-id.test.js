import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, tableNames } from '../support/tables.js';
import { COLUMNS, call, contents, createRows, paramsOf, ROWS, sorted } from './support.js';

const NAMES = ['x', 'tiny', 'n', 'town', 'y'];

/** Each draws rows by their ids. */
const DRAWING = [
  ['DECFOREST', 'target=y, numtrees=3, maxdepth=4'],
  ['KMEANS', 'k=4, maxiter=2, incolumn=y:ignore; town:ignore; n:ignore'],
];

onEveryEngine('training without an id', (context) => {
  test.each(DRAWING)(
    '%s gives one model in any row order, on any engine, whatever is ignored',
    async (routine, keys) => {
      // The sums of k-means differ in their last digits between engines, whatever the ids.
      const printed = async (db, model) =>
        routine === 'KMEANS'
          ? select(db, `SELECT size FROM ${model}_clusters ORDER BY clusterid`)
          : (await call(db, 'PRINT_MODEL', `model=${model}, format=json, tree=3`)).rows;
      const reference = await connect(':memory:');
      try {
        await createRows(reference);
        await call(reference, routine, `model=m, intable=t, randseed=5, ${keys}`);
        await call(reference, routine, `model=other, intable=t, randseed=6, ${keys}`);
        const expected = await printed(reference, 'm');
        expect(await printed(reference, 'other')).not.toEqual(expected);

        const { db } = context;
        await createTable(
          db,
          't',
          `${COLUMNS}, line INTEGER`,
          ROWS.toReversed().map((row, at) => [...row, at]),
        );
        const ignoring = keys.includes('incolumn') ? `${keys}; line:ignore` : `${keys}, incolumn=line:ignore`;
        await call(db, routine, `model=m, intable=t, randseed=5, ${ignoring}`);
        expect(await printed(db, 'm')).toEqual(expected);
        expect(await paramsOf(db, 'm')).toMatchObject({ id: '', rowsused: '240' });
        expect((await tableNames(db)).filter((name) => /espalier_work/.test(name))).toEqual([]);
      } finally {
        await reference.close();
      }
    },
  );

  test('parts identical rows between folds, and writes the input beside each prediction', async () => {
    const { db } = context;
    const rows = Array.from({ length: 200 }, (_, at) => [at % 2, at % 2 ? 'odd' : 'even']);
    await createTable(db, 't', 'x INTEGER, y TEXT', rows);
    const keys = 'modelType=DECTREE, model=m, intable=t, target=y, folds=4, seed=1, outtable=o';
    expect((await call(db, 'CROSS_VALIDATION', keys)).rows).toMatchObject([{ ACC: 1 }]);
    const written = await contents(db, 'o');
    expect(written.names).toEqual(['x', 'y', 'class', 'fold']);
    expect(written.rows.map((row) => row.slice(0, 3))).toEqual(sorted(rows.map(([x, y]) => [x, y, y])));
    expect(new Set(written.rows.map(String)).size).toBe(8);
  });

  test('is judged, split, tested and reported on', async () => {
    const { db } = context;
    await createRows(db);
    await createRows(db, 'u', ROWS.slice(0, 50));
    await call(
      db,
      'PERCENTAGE_SPLIT',
      'modelType=NAIVEBAYES, model=s, intable=t, target=y, fraction=0.75, seed=1, outtable=rest',
    );
    expect((await contents(db, 'rest')).rows).toHaveLength(60);
    await call(db, 'TRAIN_TEST', 'modelType=DECTREE, model=m, traintable=t, testtable=u, target=y, outtable=o');
    const { rows } = await contents(db, 'o');
    const ACC = expect.closeTo(rows.filter((row) => row[4] === row[5]).length / 50, 12);
    expect((await call(db, 'EVALUATE', 'model=m, intable=u')).rows).toMatchObject([{ NUMROWS: 50, ACC }]);
    expect((await call(db, 'ROC', 'model=m, intable=u')).rows.at(-1)).toMatchObject({ TPR: 1, FPR: 1 });
    const important = (await call(db, 'IMPORTANCE', 'model=m, intable=u')).rows.map((row) => row.COLUMNNAME);
    expect(important.slice(0, 2).sort()).toEqual(['n', 'x']);
    const report = JSON.stringify((await call(db, 'EXPORT_REPORT', 'model=m, testtable=u')).rows);
    expect(report).toContain('Accuracy');
    expect(report).not.toContain('espalier_derived');
  });

  test('tells of an input called id, and refuses weights by id', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      `id INTEGER, ${COLUMNS}`,
      ROWS.map((row, at) => [at, ...row]),
    );
    const { notices } = await call(db, 'KMEANS', 'model=m, intable=t, k=2, outtable=members');
    expect(notices).toContain(
      'The call names no id, so the column id is an input. If it only tells rows apart, add id=id.',
    );
    expect((await contents(db, 'members')).names).toEqual(['id', ...NAMES, 'cluster_id', 'distance']);
    await createTable(db, 'w', 'id INTEGER, weight FLOAT8', [[1, 2]]);
    expect(await failure(call(db, 'DECTREE', 'model=d, intable=t, target=y, weights=w'))).toMatchObject({
      code: 'MISSING_PARAMETER',
      message: expect.stringContaining('Weights by ID need an id'),
    });
  });
});

onEveryEngine('scoring without an id', (context) => {
  const asInput = ([x, tiny, n, town]) => ({ x, tiny, n, town });

  test.each([
    ['DECTREE', '', ['view=true', 'view=false']],
    ['DECBOOST', ', numtrees=2, maxdepth=3', ['view=true', 'execution=pushdown', 'execution=memory']],
  ])('%s writes each row beside its own prediction', async (routine, keys, ways) => {
    const { db } = context;
    await createRows(db);
    await call(db, routine, `model=m, intable=t, target=y${keys}`);
    const model = await db.loadModel('m');
    const expected = sorted(ROWS.map((row) => [...row, model.predict(asInput(row))]));
    for (const [at, way] of ways.entries()) {
      const { rows } = await call(db, 'PREDICT', `model=m, intable=t, outtable=o${at}, outtableprob=p${at}, ${way}`);
      expect(rows).toEqual([{ NUMRECORDS: 240 }]);
      expect(await contents(db, `o${at}`)).toEqual({ names: [...NAMES, 'class'], rows: expected });
      const every = await contents(db, `p${at}`);
      expect(every.names).toEqual([...NAMES, 'class', 'prob']);
      expect(every.rows.map((row) => row.slice(0, 6))).toEqual(
        sorted(
          ROWS.flatMap((row) => [
            [...row, 'no'],
            [...row, 'yes'],
          ]),
        ),
      );
    }
  });

  test('keep copies chosen columns, with an id or without, and appends', async () => {
    const { db } = context;
    const rows = Array.from({ length: 20 }, (_, at) => [`k${at}`, at, `note ${at}`, at < 10 ? 'low' : 'high']);
    await createTable(db, 't', 'id TEXT, x INTEGER, t TEXT, class TEXT', rows);
    await call(db, 'DECTREE', 'model=m, intable=t, id=id, target=class, incolumn=t:ignore, minsplit=2');
    for (const view of [false, true]) {
      const { notices } = await call(
        db,
        'PREDICT',
        `model=m, intable=t, outtable=o_${view}, keep=class; T; id, view=${view}`,
      );
      expect(notices).toEqual([expect.stringMatching(/column class is written as input_class/i)]);
      expect(await contents(db, `o_${view}`)).toEqual({
        names: ['id', 'input_class', 't', 'class'],
        rows: sorted(rows.map(([id, , note, y]) => [id, y, note, y])),
      });
    }
    await createTable(db, 'u', 'x INTEGER, t TEXT', [
      [1, 'a'],
      [1, 'a'],
      [19, null],
    ]);
    const { notices } = await call(db, 'PREDICT_DECTREE', 'model=m, intable=u, outtable=whole');
    expect(notices).toEqual([expect.stringContaining("u lacks the model's id column, id,")]);
    for (const _ of [1, 2]) await call(db, 'PREDICT', 'model=m, intable=u, outtable=log, keep=t, append=true');
    const once = [
      ['a', 'low'],
      ['a', 'low'],
      [null, 'high'],
    ];
    expect(await contents(db, 'log')).toEqual({ names: ['t', 'class'], rows: sorted([...once, ...once]) });
    const refused = (keep) => failure(call(db, 'PREDICT', `model=m, intable=u, outtable=bad, keep=${keep}`));
    expect(await refused('z')).toMatchObject({ code: 'COLUMN_NOT_FOUND' });
    expect((await refused('x; X')).message).toContain('X is named twice');
  });

  test("Db2's routines for linear models and clusters do the same, and a view scores new rows", async () => {
    const { db } = context;
    await createTable(db, 't', 'x FLOAT8, y FLOAT8', [
      [1, 3],
      [2, 5],
      [2, 5],
      [4, 9],
    ]);
    await call(db, 'LINEAR_REGRESSION', 'model=m, intable=t, target=y');
    await call(db, 'KMEANS', 'model=k, intable=t, k=1');
    await call(db, 'PREDICT_LINEAR_REGRESSION', 'model=m, intable=t, outtable=o, keep=x, view=true');
    await call(db, 'PREDICT_KMEANS', 'model=k, intable=t, outtable=c, view=true');
    await (db.native ?? db.query).call(db, 'INSERT INTO t VALUES (8, 0)');
    const line = [1, 2, 2, 4, 8].map((x) => [x, expect.closeTo(2 * x + 1, 9)]);
    expect(await contents(db, 'o')).toEqual({ names: ['x', 'y'], rows: line });
    expect((await contents(db, 'c')).rows.at(-1)).toEqual([8, 0, 1, expect.closeTo(Math.hypot(5.75, 5.5), 9)]);
  });
});
