import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, tableNames } from '../support/tables.js';
import { near } from './near.js';

const figures = JSON.parse(readFileSync(new URL('reference/figures.json', import.meta.url), 'utf8'));
const KEYS = 'intable=truth, id=id, target=y, resulttable=guess';

onEveryEngine('metrics', (context) => {
  const call = (routine, keys = KEYS) => context.db.query(`CALL IDAX.${routine}('${keys}')`);
  const measure = async (routine, keys) => (await call(routine, keys)).rows[0][routine];
  const measures = async (routines, keys) => {
    const found = {};
    for (const routine of routines) found[routine] = await measure(routine, keys);
    return found;
  };
  const compare = async (types, pairs) => {
    await createTable(context.db, 'truth', `id INTEGER, y ${types[0]}`, numbered(pairs.map(([y]) => [y])));
    await createTable(context.db, 'guess', `id INTEGER, class ${types[1]}`, numbered(pairs.map(([, y]) => [y])));
  };
  const loadCase = async ({ dataset, predictions }, type) => {
    await loadDataset(context.db, dataset, 'truth');
    await createTable(context.db, 'guess', `id INTEGER, class ${type}`, predictions);
  };

  test.each(figures.classification)("match scikit-learn's for classes of $dataset (%#)", async (expected) => {
    await loadCase(expected, 'TEXT');
    const keys = `intable=truth, id=id, target=${expected.target}, resulttable=guess`;
    expect(await measures(['ACC', 'WACC', 'CERROR'], keys)).toEqual(near(expected.measures));

    expect((await call('CONFUSION_MATRIX', `${keys}, matrixTable=m`)).rows).toEqual([
      { NUMROWS: expected.cells.length },
    ]);
    expect(await select(context.db, 'SELECT real, prediction, cnt FROM m ORDER BY real, prediction')).toEqual(
      expected.cells,
    );
    const { ACC, WACC } = expected.measures;
    const [overall, byClass] = (await call('CMATRIX_STATS', 'matrixTable=m')).resultSets;
    const INCORRECT = expected.predictions.length - expected.correct;
    expect(overall.rows).toEqual(near([{ CORRECT: expected.correct, INCORRECT, ACC, WACC }]));
    expect(byClass.rows).toEqual(near(expected.classes));
    expect(await measures(['CMATRIX_ACC', 'CMATRIX_WACC'], 'matrixTable=m')).toEqual(
      near({ CMATRIX_ACC: ACC, CMATRIX_WACC: WACC }),
    );
  });

  test.each(figures.regression)("match scikit-learn's for $target, in the other spelling", async (expected) => {
    await loadCase(expected, 'FLOAT8');
    const keys = `true_table=truth, true_id=id, true_column=${expected.target}, pred_table=guess, pred_id=id, pred_column=class`;
    expect(await measures(['MSE', 'MAE', 'RSE', 'RAE'], keys)).toEqual(near(expected.measures));
  });

  test('unmatched ids and missing values are left out and counted', async () => {
    const { db } = context;
    await createTable(db, 'truth', 'id INTEGER, y FLOAT8', numbered([[1], [2], ['NaN'], [null], [5], [6], [7]]));
    await createTable(db, 'guess', 'id BIGINT, class FLOAT8', [
      ...numbered([[1], [5], [3], [4], ['Infinity']]),
      [9, 9],
    ]);
    const notices = [
      'Skipped 2 ids of truth that guess lacks.',
      'Skipped 1 id of guess that truth lacks.',
      'Skipped 2 rows of truth with a missing y.',
      'Skipped 1 row of guess with a missing class.',
    ];
    expect(await call('MSE')).toMatchObject({ rows: [{ MSE: 4.5 }], notices });
    expect(await call('ACC')).toMatchObject({ rows: [{ ACC: 0.5 }], notices });
  });

  test.each([
    [1e12, 1],
    [0, 1e-200],
    [0, 4e307],
  ])('relative errors do not depend on an offset of %s or a scale of %s', async (offset, scale) => {
    const pairs = [
      [-3, 3],
      [-1, -1],
      [1, 2],
      [3, 3],
    ];
    await compare(
      ['FLOAT8', 'FLOAT8'],
      pairs.map((pair) => pair.map((y) => offset + y * scale)),
    );
    expect(await measures(['MAE', 'RSE', 'RAE'])).toEqual(near({ MAE: 1.75 * scale, RSE: 37 / 20, RAE: 7 / 8 }));
  });

  test('a vanishing error beside ordinary ones is no trouble', async () => {
    await compare(
      ['INTEGER', 'FLOAT8'],
      [
        [0, 1e-300],
        [1, 0],
      ],
    );
    expect(await measure('MSE')).toBe(0.5);
  });

  test('a constant target has no relative error', async () => {
    await compare(
      ['FLOAT8', 'FLOAT8'],
      [
        [0.1, 0.1],
        [0.1, 1],
        [0.1, 1],
      ],
    );
    expect(await call('RSE')).toMatchObject({ rows: [{ RSE: null }], notices: [expect.stringContaining('constant')] });
  });

  test('classes are equal by value across types, and are listed in order', async () => {
    await compare(
      ['INTEGER', 'FLOAT8'],
      [
        [10, 10],
        [9, 9],
        [9, 9.5],
        [0, '-0'],
      ],
    );
    await call('CONFUSION_MATRIX', `${KEYS}, matrixTable=m`);
    expect((await call('CMATRIX_STATS', 'matrixTable=m')).resultSets[1].rows).toEqual([
      { CLASS: '0', TPR: 1, FPR: 0, PPV: 1, FMEASURE: 1 },
      { CLASS: '9', TPR: 0.5, FPR: 0, PPV: 1, FMEASURE: 2 / 3 },
      { CLASS: '9.5', TPR: null, FPR: 0.25, PPV: 0, FMEASURE: 0 },
      { CLASS: '10', TPR: 1, FPR: 0, PPV: 1, FMEASURE: 1 },
    ]);
    expect(await measure('WACC')).toBe(2.5 / 3);
    await compare(
      ['INTEGER', 'TEXT'],
      [
        [1, '1'],
        [2, '02'],
      ],
    );
    expect(await measure('ACC')).toBe(0.5);
    await compare(['INTEGER', 'TEXT'], [[1, 'yes']]);
    expect((await call('ACC')).notices).toEqual([expect.stringContaining('No predicted class')]);
  });

  test('text stays text, and is ordered by code point', async () => {
    const labels = ['', '$1', '<b>', '?', 'B', 'a', 'a ', 'a\\b', "x'); DROP TABLE t; --", '🌳'];
    await compare(
      ['TEXT', 'TEXT'],
      labels.map((label) => [label, label]),
    );
    await call('CONFUSION_MATRIX', `${KEYS}, matrixTable=m`);
    const { rows } = (await call('CMATRIX_STATS', 'matrixTable=m')).resultSets[1];
    expect(rows.map(({ CLASS, TPR }) => [CLASS, TPR])).toEqual(labels.map((label) => [label, 1]));
  });

  test('wide ids join back, also to text, under awkward names', async () => {
    const rows = [
      ['9007199254740992', 1],
      ['9007199254740993', 2],
    ];
    await createTable(context.db, '"08-Sales.v2"', '"Id" BIGINT, "a,b" INTEGER', rows);
    await createTable(context.db, 'guess', '"at" TEXT, "it\'s" INTEGER', rows);
    const keys = {
      intable: '"08-Sales.v2"',
      id: 'id',
      target: '"a,b"',
      resulttable: 'guess',
      resultid: 'at',
      resulttarget: "it's",
    };
    expect(await context.db.mae(keys)).toMatchObject({ rows: [{ MAE: 0 }], notices: [] });
  });

  test("anyone's matrix can be measured, if its rows make sense", async () => {
    const matrix = (rows) => createTable(context.db, 'm', 'cnt FLOAT8, "real" TEXT, prediction TEXT', rows);
    await matrix([
      [3e9, 'a', 'a'],
      [3e9, 'a', 'a'],
      [2e9, 'b', 'a'],
      [0, 'c', 'c'],
    ]);
    expect((await call('CMATRIX_STATS', 'matrixTable=m')).rows).toEqual([
      { CORRECT: 6e9, INCORRECT: 2e9, ACC: 0.75, WACC: 0.5 },
    ]);
    for (const [code, ...rows] of [
      ['INVALID_DATA', [-1, 'a', 'a']],
      ['INVALID_DATA', [0.5, 'a', 'a']],
      ['INVALID_DATA', [null, 'a', 'a']],
      ['INVALID_DATA', [1, null, 'a']],
      ['NO_ROWS', [0, 'a', 'a']],
      ['NO_ROWS'],
    ]) {
      await matrix(rows);
      expect((await failure(call('CMATRIX_ACC', 'matrixTable=m'))).code).toBe(code);
    }
  });

  test('each refusal names its cause, and writes nothing', async () => {
    const { db } = context;
    await compare(
      ['TEXT', 'TEXT'],
      [
        ['1', 'one'],
        ['1', '2'],
      ],
    );
    await createTable(db, 'far', 'id INTEGER, class TEXT, blank TEXT', [[7, 'a', null]]);
    await createTable(db, 'nobody', 'id INTEGER, class TEXT', []);
    await createTable(db, 'many', 'id INTEGER', numbered(Array(1001).fill([])));
    const before = await tableNames(db);
    for (const [routine, keys, code, words] of [
      ['ACC', 'id=id, target=y, resulttable=guess', 'MISSING_PARAMETER', 'intable (or true_table)'],
      ['ACC', `${KEYS}, pred_table=guess`, 'REPEATED_PARAMETER', 'resulttable and pred_table'],
      ['ACC', 'intable=guess, id=id, target=class, resulttable=truth', 'COLUMN_NOT_FOUND', 'resulttarget=CLASS'],
      ['ACC', 'intable=truth, id=y, target=y, resulttable=guess', 'INVALID_ID', 'holds 1 in 2 rows'],
      ['ACC', 'intable=truth, id=id, target=y, resulttable=far', 'NO_ROWS', 'no id in common'],
      ['ACC', 'intable=truth, id=id, target=y, resulttable=nobody', 'NO_ROWS', 'nobody is empty'],
      ['ACC', 'intable=far, id=id, target=blank, resulttable=far', 'NO_ROWS', 'both a blank and a class'],
      ['ACC', 'intable=many, id=id, target=id, resulttable=many, resulttarget=id', 'LIMIT_EXCEEDED', 'MSE'],
      ['MSE', KEYS, 'INVALID_DATA', "'one' is not a number"],
      ['CONFUSION_MATRIX', `${KEYS}, matrixTable=far`, 'TABLE_EXISTS', 'replace=true'],
      ['CONFUSION_MATRIX', `${KEYS}, matrixTable=guess, replace=true`, 'INVALID_PARAMETER', 'an input'],
      ['CMATRIX_STATS', 'matrixTable=truth', 'COLUMN_NOT_FOUND', 'REAL'],
    ]) {
      expect(await failure(call(routine, keys))).toMatchObject({ code, message: expect.stringContaining(words) });
    }
    expect(await tableNames(db)).toEqual(before);
  });
});
