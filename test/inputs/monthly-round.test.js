import { expect, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { createTable, failure, select } from '../support/tables.js';
import { COLUMNS, call, contents, createRows, paramsOf, ROWS } from './support.js';

const QUERY = "(SELECT x, n, y FROM t WHERE town IN ('Ayr', 'Bath'))";
const TREE = `model=m, intable=${QUERY}, target=y`;

const expectNotRun = async (db, model, words) =>
  expect(await failure(call(db, 'RETRAIN', `model=${model}`))).toMatchObject({
    code: 'PERMISSION_DENIED',
    message: expect.stringContaining(words),
  });

onEngines(['duckdb', 'postgres'], 'the monthly round without an id', (context) => {
  test('TUNE on a query gives the model of its winning keys', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      `${COLUMNS}, line INTEGER`,
      ROWS.map((row, at) => [...row, at]),
    );
    const keys = 'target=y, numtrees=2, maxdepth=3, incolumn=line:ignore';
    await call(db, 'TUNE', `model=m, intable=(SELECT * FROM t), modelType=decforest, folds=2, ${keys}`);
    await call(db, 'DECFOREST', `model=direct, intable=t, ${keys}`);
    expect(await contents(db, 'm_nodes')).toEqual(await contents(db, 'direct_nodes'));
    const { owner, ...params } = await paramsOf(db, 'm');
    expect(params).toMatchObject({ id: '', intable: '(SELECT * FROM t)', queryrole: owner });
  });

  test.each([
    ['DECFOREST', 'numtrees=2, maxdepth=3'],
    ['DECTREE', 'folds=3, minsplit=4'],
  ])("%s by group gives each group's own model, though rows recur in other groups", async (routine, keys) => {
    const { db } = context;
    const own = ROWS.slice(0, 90);
    await createTable(db, 't', `${COLUMNS}, shop INTEGER`, [
      ...ROWS.map((row) => [...row, 1]),
      ...own.map((row) => [...row, 2]),
    ]);
    await createRows(db, 'second', own);
    await call(db, routine, `model=m, intable=(SELECT * FROM t), by=shop, target=y, ${keys}`);
    await call(db, routine, `model=alone, intable=second, target=y, ${keys}`);
    await call(
      db,
      'PREDICT',
      'model=m, intable=(SELECT * FROM t WHERE shop = 2), outtable=o, keep=x; tiny; n, prob=true',
    );
    await call(db, 'PREDICT', 'model=alone, intable=second, outtable=expected, keep=x; tiny; n, prob=true');
    expect(await contents(db, 'o')).toEqual(await contents(db, 'expected'));
  });

  test('contributions stand beside the kept columns', async () => {
    const { db } = context;
    await createTable(db, 't', 'x FLOAT8, y FLOAT8', [
      [1, 3],
      [2, 5],
      [2, 5],
      [3, 7],
    ]);
    await call(db, 'LINEAR_REGRESSION', 'model=m, intable=t, target=y');
    await call(db, 'PREDICT', 'model=m, intable=t, outtable=o, contributions=c, keep=x');
    const { names, rows } = await contents(db, 'c');
    expect(names).toEqual(['x', 'columnname', 'contribution']);
    expect(rows.filter(([, name]) => name)).toEqual([1, 2, 2, 3].map((x) => [x, 'x', expect.closeTo(2 * (x - 2), 9)]));
  });

  test('DRIFT reads a query, against a profile of rows without an id', async () => {
    const { db } = context;
    await createRows(db);
    await call(db, 'DECFOREST', `${TREE}, numtrees=2`);
    const { rows } = await call(db, 'DRIFT', `model=m, intable=${QUERY}`);
    expect(rows.map(({ PSI }) => PSI)).toEqual([0, 0, 0]);
  });

  test('RETRAIN runs its own query again, also after a new name, and a view with kept columns follows', async () => {
    const { db } = context;
    await createRows(db);
    await call(db, 'DECTREE', TREE.replace('model=m', 'model=first'));
    await call(db, 'PRUNE_DECTREE', 'model=first, valtable=t');
    await call(db, 'ALTER_MODEL', 'model=first, name=m');
    await call(db, 'ALTER_MODEL', 'model=m, description=two towns');
    await call(db, 'PREDICT', 'model=m, intable=t, outtable=v, view=true, keep=town');
    await (db.native ?? db.query).call(db, "INSERT INTO t VALUES (1, 0, 1, 'Ayr', 'no')");
    const { rows, notices } = await call(db, 'RETRAIN', 'model=m, refresh=true, maxdepth=1');
    expect([rows[0].NUMROWS, notices.at(-1)]).toEqual([121, 'Refreshed the view v.']);
    const view = await contents(db, 'v');
    expect([view.names, new Set(view.rows.map(([, predicted]) => predicted)).size]).toEqual([['town', 'class'], 1]);
  });

  test('RETRAIN never runs the query of an imported model', async () => {
    const { db } = context;
    await createRows(db);
    await call(db, 'DECTREE', TREE);
    const document = JSON.parse(Object.values((await call(db, 'EXPORT_MODEL', 'model=m')).rows[0])[0]);
    document.params.queryrole = (await paramsOf(db, 'm')).queryrole;
    await db.importModel({ model: 'm', json: JSON.stringify(document), replace: true });
    await expectNotRun(db, 'm', 'came with an import');
    expect((await call(db, 'RETRAIN', 'model=m, intable=(SELECT x, y FROM t)')).rows).toMatchObject([{ NUMROWS: 240 }]);
  });
});

onEngines(['postgres'], 'a stored query', (context) => {
  test('is run neither for another role, nor once it has been edited', async () => {
    const { db } = context;
    await createRows(db);
    await call(db, 'DECTREE', TREE);
    const { name, url } = await db.database.createRole('ann', 'IN ROLE gardener');
    const ann = await connect(url);
    try {
      await expectNotRun(ann, 'm', 'of the role gardener');
      await db.query(`UPDATE m_params SET value = '${name}' WHERE name = 'queryrole'`);
      await expectNotRun(ann, 'm', 'may have been changed');
      await call(ann, 'COPY_MODEL', 'model=m, copy=hers');
      await expectNotRun(ann, 'hers', 'may have been changed');
    } finally {
      await ann.close();
    }
    await db.query(`UPDATE m_params SET value = 'gardener' WHERE name = 'queryrole';
      UPDATE m_params SET value = '(SELECT x, y FROM t)' WHERE name = 'intable'`);
    await expectNotRun(db, 'm', 'may have been changed');
    expect(await select(db, "SELECT value FROM m_params WHERE name = 'rowsused'")).toEqual([['120']]);
  });
});
