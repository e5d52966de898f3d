// Keys of several columns and types, groups that fail, and rows that no group takes.
import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';
import { call, rowsOfCall } from './shops.js';

const COLUMNS = 'id INTEGER, name VARCHAR, day DATE, x INTEGER, y VARCHAR';
const [MONDAY, FRIDAY] = ['2024-01-01', '2024-01-05'];

/** On Monday Joe's is `yes` above 2, and on Friday below it. The nameless shop is always `no`, and Ann's has no target. */
const TRAINING = numbered(
  [1, 2, 3, 4].flatMap((x) => [
    ["Joe's", MONDAY, x, x > 2 ? 'yes' : 'no'],
    ["Joe's", FRIDAY, x, x > 2 ? 'no' : 'yes'],
    [null, MONDAY, x, 'no'],
    ['Ann', MONDAY, x, null],
  ]),
);
const NEW = numbered([
  ["Joe's", MONDAY, 4, 'yes'],
  ["Joe's", FRIDAY, 4, 'yes'],
  [null, MONDAY, 4, 'no'],
  ['Ann', MONDAY, 4, 'no'],
  [null, FRIDAY, 4, 'no'],
]);
const PREDICTED = ['yes', 'no', 'no', null, null];

async function train(db) {
  await createTable(db, 't', COLUMNS, TRAINING);
  await createTable(db, 'fresh', COLUMNS, NEW);
  return db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y', by: 'name; day', minsplit: 2 });
}

onEveryEngine('a model for each name and day', (context) => {
  test('lists the group that failed, and scores each row by its key in every way', async () => {
    const { db } = context;
    const { rows, notices } = await train(db);
    expect(rows).toEqual([{ NUMNODES: 7 }]);
    expect(notices.join('\n')).toMatch(
      /1 of 4 groups could not be trained.*name=Ann, day=2024-01-01: t has no row with a value in y/,
    );
    expect(await select(db, 'SELECT state, numrows, group_name, day FROM m_groups ORDER BY 3 NULLS LAST, 4')).toEqual([
      ['failed', 4, 'Ann', MONDAY],
      ['trained', 4, "Joe's", MONDAY],
      ['trained', 4, "Joe's", FRIDAY],
      ['trained', 4, null, MONDAY],
    ]);

    const chances = [1, 0, 0, null, null];
    for (const [at, way] of [{}, { execution: 'pushdown' }, { view: true }].entries()) {
      const keys = { outtable: `s${at}`, outtableprob: `p${at}`, positive: 'yes', threshold: 0.5, ...way };
      const scored = await db.predict({ model: 'm', intable: 'fresh', ...keys });
      expect(scored.notices).toEqual(
        way.view ? [] : ['The prediction is NULL for 2 rows whose key (name, day) has no model.'],
      );
      expect(await select(db, `SELECT class, score FROM s${at} ORDER BY id`)).toEqual(
        PREDICTED.map((label, row) => [label, chances[row]]),
      );
      expect(await select(db, `SELECT class, prob FROM p${at} ORDER BY id, class`)).toEqual(
        chances.flatMap((yes) => [
          ['no', yes === null ? null : 1 - yes],
          ['yes', yes],
        ]),
      );
    }
    await call(db, 'PREDICT_DECTREE', 'model=m, intable=fresh, outtable=why, explain=true');
    expect((await select(db, 'SELECT nodeid FROM why ORDER BY id')).flat()).toEqual([3, 3, 1, null, null]);
    await call(db, 'PREDICT', 'model=m, intable=fresh, outtable=kept, view=true, keep=x');
    expect(await select(db, 'SELECT x, class FROM kept ORDER BY id')).toEqual(PREDICTED.map((label) => [4, label]));

    const sql = (await rowsOfCall(db, 'EXPORT_SQL', 'model=m')).join('\n');
    const run = db.native ?? db.query;
    const { columns, rows: exported } = await run.call(db, `SELECT id, ${sql} AS label FROM fresh ORDER BY id`);
    expect(exported.map((row) => row[columns[1]])).toEqual(PREDICTED);

    const loaded = await db.loadModel('m', { positive: 'yes', threshold: 0.5 });
    expect(NEW.map(([, name, day, x]) => loaded.predict({ name, day, x }))).toEqual(PREDICTED);
    expect(loaded.probabilities({ name: null, day: new Date(MONDAY), x: 1 })).toEqual({ no: 1, yes: 0 });

    const evaluated = await db.evaluate({ model: 'm', intable: 'fresh', outtable: 'measures' });
    expect(evaluated.rows.map(({ NUMROWS, ACC, GROUP_name, day }) => [NUMROWS, ACC, GROUP_name, day])).toEqual([
      [1, 1, "Joe's", MONDAY],
      [1, 0, "Joe's", FRIDAY],
      [1, 1, null, MONDAY],
    ]);
    expect(evaluated.notices).toContain('Skipped 2 rows whose key (name, day) has no model.');
  });

  test("takes a key that has the name of an output's column, and classes that are numbers", async () => {
    const { db } = context;
    const rows = [1, 2, 3, 4, 5, 6].flatMap((x) => [
      [1, x, x > 3 ? 7 : 8],
      [7, x, x > 3 ? 8 : 7],
    ]);
    const columns = 'id INTEGER, class INTEGER, x INTEGER, y INTEGER';
    await createTable(db, 't', columns, numbered(rows));
    await createTable(db, 'fresh', columns, numbered([1, 7, 8].map((key) => [key, 6, 0])));
    await call(db, 'GLM', 'model=m, intable=t, id=id, target=y, by=class, l2=0.1');
    for (const view of [false, true]) {
      await db.predict({ model: 'm', intable: 'fresh', outtable: `s_${view}`, view });
      expect(await select(db, `SELECT * FROM s_${view} ORDER BY 1`)).toEqual(numbered([[7], [8], [null]]));
    }
  });

  test('is copied, renamed, exported, imported and dropped whole', async () => {
    const { db } = context;
    await train(db);
    await call(db, 'COPY_MODEL', 'model=m, copy=twin');
    await call(db, 'ALTER_MODEL', 'model=twin, name=renamed');
    await call(db, 'EXPORT_MODEL', 'model=renamed, outtable=document');
    await call(db, 'IMPORT_MODEL', 'model=back, intable=document');
    await call(db, 'PREDICT', 'model=back, intable=fresh, outtable=s');
    expect((await select(db, 'SELECT class FROM s ORDER BY id')).flat()).toEqual(PREDICTED);
    await call(db, 'DROP_ALL_MODELS', '');
    expect(await tableNames(db)).toEqual(['document', 'espalier_models', 'fresh', 's', 't']);
  });
});

onEngines(['duckdb'], 'a model with groups', (context) => {
  test('is printed by group, and one group becomes a model of its own', async () => {
    const { db } = context;
    await train(db);
    const printed = async (keys) => (await rowsOfCall(db, 'PRINT_MODEL', keys)).flat();
    const lines = await printed('model=m');
    expect(lines.filter((line) => line.startsWith('=='))).toHaveLength(4);
    const group = `group="Joe''s"; ${FRIDAY}`;
    await call(db, 'COPY_MODEL', `model=m, copy=friday, ${group}`);
    expect(await printed('model=friday')).toEqual(await printed(`model=m, ${group}`));
    expect(lines.join('\n')).toContain(
      [`== name=Joe's, day=${FRIDAY} (4 rows) ==`, ...(await printed('model=friday'))].join('\n'),
    );
    expect(JSON.parse((await printed('model=m, format=json')).join('')).map(({ key }) => key.name)).toEqual([
      "Joe's",
      "Joe's",
      null,
      'Ann',
    ]);
    expect((await rowsOfCall(db, 'EXPORT_PMML', 'model=friday')).join()).toContain('<TreeModel');
    expect((await failure(call(db, 'RETRAIN', 'model=friday'))).message).toContain('copied from a group');
    expect(await printed(`model=m, group=NULL; ${MONDAY}`)).toHaveLength(1);
    expect(await rowsOfCall(db, 'LIST_COLPROPS', "where=MODELNAME = ''m''")).toHaveLength(5);
  });

  test('shows a key as group takes it, so that the text NULL is not the missing value', async () => {
    const { db } = context;
    const keys = [null, 'NULL', '', ' a', 'a;b', 'plain'];
    await createTable(
      db,
      'odd',
      'k VARCHAR, x INTEGER, y INTEGER',
      keys.map((key, at) => [key, 1, at]),
    );
    await call(db, 'REGTREE', 'model=odd, intable=odd, target=y, by=k');
    const lines = (await rowsOfCall(db, 'PRINT_MODEL', 'model=odd')).flat();
    const shown = lines.flatMap((line) => /^== k=(.*) \(1 row\)/.exec(line)?.[1] ?? []);
    expect(shown.toSorted()).toEqual(['" a"', '""', '"NULL"', '"a;b"', 'NULL', 'plain']);
    for (const key of shown) {
      const [[leaf]] = await rowsOfCall(db, 'PRINT_MODEL', `model=odd, group=${key}`);
      expect(leaf).toBe(lines[lines.indexOf(`== k=${key} (1 row) ==`) + 1]);
    }
  });

  test('says why a gate cannot judge it on rows of other groups', async () => {
    const { db } = context;
    await db.query('CREATE TABLE known AS SELECT i % 2 AS k, i AS x, 2 * i AS y FROM range(8) AS r(i)');
    await db.query('CREATE TABLE others AS SELECT k + 2 AS k, x, y FROM known');
    await call(db, 'REGTREE', 'model=gated, intable=known, target=y, by=k');
    const { message } = await failure(call(db, 'RETRAIN', 'model=gated, testtable=others'));
    expect(message).toContain('No row of testtable is in a group that the old model has');
  });

  test("is scored by Db2's own routine, and trained again behind a gate", async () => {
    const { db } = context;
    await db.query(
      'CREATE TABLE t AS SELECT i AS id, i % 2 / 2 AS k, i AS x, (1 + i % 2) * i AS y FROM range(9) AS r(i)',
    );
    await call(db, 'LINEAR_REGRESSION', 'model=m, intable=t, id=id, target=y, by=k');
    await db.query('CREATE TABLE fresh AS FROM (VALUES (1, 0, 10), (2, 0.5, 10), (3, 7, 10)) AS v(id, k, x)');
    await call(db, 'PREDICT_LINEAR_REGRESSION', 'model=m, intable=fresh, outtable=s, view=true');
    const scores = async () => (await select(db, 'SELECT round(y, 6) FROM s ORDER BY id')).flat();
    expect(await scores()).toEqual([10, 20, null]);
    await db.query('UPDATE t SET y = 2 * y');
    expect((await rowsOfCall(db, 'RETRAIN', 'model=m, testtable=t, refresh=true'))[0][0]).toBe('new');
    expect(await scores()).toEqual([20, 40, null]);
  });

  test('refuses what cannot work, and says why', async () => {
    const { db } = context;
    await train(db);
    const before = await tableNames(db);
    const training = 'model=n, intable=t, id=id, target=y';
    for (const [routine, keys, words] of [
      ['DECTREE', `${training}, by=y`, 'cannot also be the id, the target or an input'],
      ['DECTREE', `${training}, by=name;NAME`, 'named twice'],
      ['DECTREE', `${training}, by=nmae`, 'Did you mean name?'],
      ['GLM', `${training}, by=name;day;id2`, 'has no column id2'],
      [
        'DECBOOST',
        'model=n, intable=(SELECT * FROM t WHERE name IS NULL), id=id, target=y, by=name',
        'No group could be trained. For name=NULL',
      ],
      ['CROSS_VALIDATION', `modelType=DECTREE, ${training}, by=name`, 'measure each group with EVALUATE'],
      ['PREDICT', 'model=m, intable=(SELECT id, x FROM t), outtable=s', 'the model needs name'],
      ['PRUNE_DECTREE', 'model=m, valtable=t', 'has a model for each group'],
      ['IMPORTANCE', 'model=m, intable=t', 'has a model for each group'],
      ['EXPORT_PMML', 'model=m', 'has a model for each group'],
      ['EXPORT_REPORT', 'model=m', 'has a model for each group'],
      ['ROC', 'model=m, intable=fresh', 'no prediction for some rows'],
      ['EVALUATE', 'model=m, intable=t, weights=balanced', 'not each group'],
      ['PRINT_MODEL', 'model=m, format=svg', 'Choose one with the key group'],
      ['PRINT_MODEL', 'model=m, group=Ann', 'Expected 2 values'],
      ['PRINT_MODEL', `model=m, group=Bob;${MONDAY}`, 'has no group with name=Bob'],
      ['PRINT_MODEL', `model=m, group=Ann;${MONDAY}`, 'was not trained'],
    ]) {
      expect((await failure(call(db, routine, keys))).message).toContain(words);
    }
    expect(await tableNames(db)).toEqual(before);
  });

  test.each([
    ["UPDATE m_params SET value = '[]' WHERE name = 'groupkey'", 'DAMAGED_MODEL', 'groupkey'],
    ['DELETE FROM m_nodes WHERE group_name IS NULL', 'DAMAGED_MODEL', 'for name=NULL'],
    ['INSERT INTO m_groups FROM m_groups', 'DAMAGED_MODEL', 'repeats a key'],
    // A release without groups does not know this entry, and goes by the format's number.
    ["DELETE FROM m_params WHERE name = 'groupkey'", 'NEWER_FORMAT', 'Upgrade'],
  ])('is refused after %s', async (edit, code, words) => {
    const { db } = context;
    await train(db);
    await db.query(edit);
    const error = await failure(call(db, 'PREDICT', 'model=m, intable=fresh, outtable=s'));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  });
});
