import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rowsIn } from '../ensembles/scored-rows.js';
import { runCli, scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select } from '../support/tables.js';
import { lightgbmDocument, lightgbmTree } from './documents.js';
import { COLUMNS, createRows, expectPredictions, importExample, recorded } from './recorded.js';

const SCORING = { model: 'm', intable: 'fresh', outtable: 'scored', replace: true };
const linesOf = async (db, keys) => (await db.printModel({ model: 'm', ...keys })).rows.map(({ LINE }) => LINE);
const objectOf = (row) => Object.fromEntries(COLUMNS.map((name, at) => [name.toUpperCase(), row[at]]));

onEveryEngine('an imported classifier', (context) => {
  test('comes from a table, takes the names given, and is judged, reported and copied', async () => {
    const { db } = context;
    const example = recorded('xgboost-3.4', 'binary:logistic');
    const { rows, predictions } = example;
    // The library is right about three rows in four.
    const isRight = (at) => at % 4 > 0;
    const labelled = rows.map((row, at) => [...row, predictions[at] > 0.5 === isRight(at) ? 'gone' : 'stays']);
    await createTable(
      db,
      't',
      'n INTEGER, a FLOAT8, b FLOAT8, c FLOAT8, d FLOAT8, "e f" FLOAT8, y TEXT',
      numbered(labelled),
    );
    await createTable(db, 'saved', 'content TEXT', [[example.document]]);
    await db.query(
      `CALL IDAX.IMPORT_MODEL('model=m, intable=saved, inputs=A;b;c;d;"e f", classes=stays;gone, id=n, target=y')`,
    );

    const [judged] = (await db.evaluate({ model: 'm', intable: 't' })).rows;
    expect(judged.ACC).toBeCloseTo(rows.filter((_, at) => isRight(at)).length / rows.length, 12);
    expect((await db.exportReport({ model: 'm', testtable: 't' })).rows[0].HTML).toMatch(/Imported from.*XGBoost/s);
    await db.importModel({ model: 'copy', json: (await db.exportModel({ model: 'm' })).rows[0].JSON });
    await db.predict({ model: 'copy', intable: 't', outtable: 'scored', positive: 'gone' });
    const scored = await rowsIn(db, 'scored');
    expect(scored.map(([, label]) => label)).toEqual(predictions.map((share) => (share > 0.5 ? 'gone' : 'stays')));
    expectPredictions(
      example,
      scored.map(([, , score]) => [score]),
    );
  });
});

onEngines(['duckdb'], 'an imported model', (context) => {
  test('scores single rows, and is a classifier of shares if classes are named', async () => {
    const example = recorded('lightgbm-4.7', 'cross_entropy');
    await importExample(context.db, example, { classes: 'false;true' });
    const model = await context.db.loadModel('m');
    expectPredictions(
      example,
      example.rows.map((row) => [model.probabilities(objectOf(row)).true]),
    );
  });

  test.for([
    ['False;True', 'BOOLEAN', [false, true]],
    ['0.0;1.0', 'FLOAT8', [0, 1]],
    ['1.0;2.0', 'INTEGER', [1, 2]],
  ])('takes classes as Python prints them: %s', async ([classes, type, values]) => {
    const { db } = context;
    // The log odds are -1 up to x = 0.5, and 1 beyond.
    const json = lightgbmDocument([lightgbmTree(2).replace('leaf_value=0', 'leaf_value=-1')]);
    await db.importModel({
      model: 'm',
      json: json.replace('=regression', '=binary sigmoid:1'),
      classes,
      replace: true,
    });
    await createTable(db, 'fresh', `id INTEGER, x FLOAT8, target ${type}`, numbered([...values.entries()]));
    expect((await db.evaluate({ model: 'm', intable: 'fresh' })).rows[0].ACC).toBe(1);
    await db.predict({ ...SCORING, positive: classes.split(';')[1] });
    expect((await rowsIn(db, 'scored')).map(([, label]) => label)).toEqual(values);
  });

  test('takes infinities as missing', async () => {
    const { db } = context;
    await createTable(db, 'fresh', 'id INTEGER, x FLOAT8', numbered([[-1e308], [null], ['-Infinity'], ['NaN']]));
    await db.importModel({ model: 'm', json: lightgbmDocument([lightgbmTree(3)]).replaceAll('\n', '\r\n') });
    for (const execution of ['memory', 'pushdown']) {
      await db.predict({ ...SCORING, execution });
      expect((await rowsIn(db, 'scored')).map(([, leaf]) => leaf)).toEqual([0, 2, 2, 2]);
    }
  });

  test('refuses values where it needs their codes', async () => {
    const { db } = context;
    const example = recorded('xgboost-2.1', 'data frame');
    await createRows(db, example);
    await importExample(db, example, { categories: undefined });
    expect((await failure(db.predict(SCORING))).message).toMatch(/tier.*is not a number/);
  });

  test('says which rounds it kept after early stopping', async () => {
    const notices = [];
    for (const title of ['stopped early', 'stopped early in scikit-learn']) {
      const { document: json, keys } = recorded('xgboost-3.4', title);
      await context.db.importModel(
        { model: 'm', json, replace: true, ...keys },
        { onNotice: (text) => notices.push(text) },
      );
    }
    expect(notices).toEqual([
      expect.stringMatching(/^Kept all \d+ rounds/),
      expect.stringMatching(/^Kept the best \d+ of/),
    ]);
  });

  test.for([recorded('xgboost-3.4', 'reg:squarederror'), recorded('lightgbm-4.7', 'zero as missing')])(
    "prints rules that, read as SQL, part the rows as the library's tree does: $library",
    async (example) => {
      const { db } = context;
      // Rules show whole codes and exact zeros.
      const isPlain = (row) =>
        row.every((cell, at) => !cell || (at < 3 ? Math.abs(cell) > 1e-30 : Number.isInteger(cell)));
      await createRows(db, example);
      await importExample(db, example);
      const cases = (await linesOf(db, { tree: 1, format: 'rules' })).map(
        (rule, at) => `CASE WHEN ${/^IF (.*) THEN/.exec(rule)[1]} THEN '${at};' END`,
      );
      const met = await select(db, `SELECT concat(${cases}) FROM fresh ORDER BY id`);
      const pairs = example.rows.flatMap((row, at) => (isPlain(row) ? [[met[at][0], example.leaves[at][0]]] : []));
      const distinct = (keyOf) => new Set(pairs.map(keyOf)).size;
      expect(pairs.filter(([rules]) => !/^\d+;$/.test(rules))).toEqual([]);
      expect([distinct(([rule]) => rule), distinct(([, leaf]) => leaf)]).toEqual([distinct(String), distinct(String)]);
    },
  );

  test('has the covers of its nodes, and names its origin', async () => {
    const { db } = context;
    await importExample(db, recorded('lightgbm-4.7', 'forest of a number'));
    expect((await linesOf(db)).slice(0, 3)).toEqual([
      'Regression Forest for target',
      expect.stringContaining('3 trees'),
      'Imported from LightGBM, with the objective regression',
    ]);
    await importExample(db, recorded('xgboost-1.7', 'reg:squarederror'));
    expect(await select(db, 'SELECT sum(size) FROM m_nodes WHERE leftchild IS NULL GROUP BY treeid')).toEqual([
      [600],
      [600],
      [600],
    ]);
  });

  test.for([
    ['binary', undefined],
    ['square root', 'objective regression sqrt'],
    ['zero as missing', 'zeros in'],
  ])('is written as PMML, or refused by name: %s', async ([title, obstacle]) => {
    await importExample(context.db, recorded('lightgbm-4.7', title));
    const exporting = context.db.exportPmml({ model: 'm' });
    if (obstacle)
      expect(await failure(exporting)).toMatchObject({
        code: 'NOT_SUPPORTED',
        message: expect.stringContaining(obstacle),
      });
    else expect((await exporting).rows[0].PMML).toContain('normalizationMethod="logit"');
  });

  test('comes from a file through the command, which names a binary one', async () => {
    const file = scratchFile('churn-2.json', recorded('xgboost-1.7', 'stopped early').document);
    const db = scratchFile('imported.duckdb');
    const imported = await runCli([
      'import',
      file,
      '--db',
      db,
      '--inputs',
      'a;b;c;d;e',
      '--numtrees',
      '1',
      '--target',
      'y',
    ]);
    expect(imported).toMatchObject({ status: 0, stderr: 'Imported churn_2.\n' });
    const printed = await runCli(['--db', db, '-c', "CALL PRINT_MODEL('model=churn_2')"]);
    expect(printed.stdout).toMatch(/Trees for y\s+1 tree of.*\n +b +\d/s);
    const binary = await runCli([
      'import',
      scratchFile('model.ubj', Buffer.from('{L\0\0\0\0\0\0\0\x07learner\xff', 'latin1')),
    ]);
    expect(binary).toMatchObject({ status: 1, stderr: expect.stringContaining('ends in .json') });
  });
});

onEngines(['duckdb'], "LightGBM's file", (context) => {
  test('matches a column whose name has blanks, unless another has its very name', async () => {
    const { db } = context;
    const json = lightgbmDocument([lightgbmTree(4)]).replace('feature_names=x', 'feature_names=Age_Years');
    await db.importModel({ model: 'm', json });
    for (const [columns, leaf] of [
      ['2 AS "age years"', 2],
      ['2 AS "Age Years", 3 AS age_years', 3],
    ]) {
      await db.query(`CREATE OR REPLACE TABLE fresh AS SELECT 1 AS id, ${columns}`);
      await db.predict(SCORING);
      await db.predict({ ...SCORING, outtable: 'live', view: true });
      expect(await select(db, 'SELECT class FROM scored UNION ALL SELECT class FROM live')).toEqual([[leaf], [leaf]]);
    }
    expect((await db.loadModel('m')).predict({ 'Age Years': 1 })).toBe(1);
  });

  test('is named as compressed if it is', async () => {
    const file = scratchFile('model.txt.gz', gzipSync(lightgbmDocument([lightgbmTree(4)])));
    expect((await runCli(['import', file, '--model', 'm'])).stderr).toContain('The document is compressed');
  });
});
