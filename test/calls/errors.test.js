import { beforeEach, expect, test } from 'vitest';
import { EspalierError } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure, tableNames } from '../support/tables.js';

const BASE = 'model=m, intable=iris, id=id, target=species';

onEveryEngine('bad calls', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  async function expectRefusal(sql, code, words) {
    const before = await tableNames(context.db);
    const error = await failure(context.db.query(sql));
    expect(error).toBeInstanceOf(EspalierError);
    expect(error.code, error.message).toBe(code);
    for (const word of words) expect(error.message).toContain(word);
    expect(await tableNames(context.db)).toEqual(before);
  }

  test.each([
    [`${BASE}, maxdept=3`, 'UNKNOWN_PARAMETER', ['maxdept=3', 'Did you mean maxdepth?']],
    [`${BASE}, minsplit=2, MINSPLIT=3`, 'REPEATED_PARAMETER', ['minsplit', '2 and 3']],
    ['intable=iris, id=id, target=species', 'MISSING_PARAMETER', ['model']],
    ['model=m, intable=iris, id=id', 'MISSING_PARAMETER', ['target is required']],
    [`${BASE}, maxdepth=63`, 'INVALID_PARAMETER', ['maxdepth=63', 'from 1 to 62']],
    [`${BASE}, minsplit=2.5`, 'INVALID_PARAMETER', ['minsplit=2.5', 'an integer']],
    [`${BASE}, minimprove=`, 'INVALID_PARAMETER', ['minimprove=', 'a number']],
    [`${BASE}, eval=ginni`, 'INVALID_PARAMETER', ['entropy or gini', 'Did you mean gini?']],
    [`${BASE}, statistics=values:0`, 'INVALID_PARAMETER', ['statistics=values:0']],
    [`${BASE}, incolumn=sepal_width,petal_width`, 'SYNTAX_ERROR', ['petal_width', 'semicolons']],
    [`${BASE}, incolumn=sepal_width:nom; sepal_width:cont`, 'INVALID_PARAMETER', ['both nom and cont']],
    [`${BASE}, incolumn=sepal_width:nominl`, 'INVALID_PARAMETER', ['Did you mean nominal?']],
    [`${BASE}, incolumn="sepal_width`, 'SYNTAX_ERROR', ['not closed']],
    [`${BASE}, coldefrole=ignore`, 'INVALID_PARAMETER', ['No column is left']],
    ['model=m, intable=irs, id=id, target=species', 'TABLE_NOT_FOUND', ['intable=irs', 'Did you mean iris?']],
    ['model=m, intable="IRIS", id=id, target=species', 'TABLE_NOT_FOUND', ['"IRIS"']],
    ['model=no.m, intable=iris, id=id, target=species', 'SCHEMA_NOT_FOUND', ['model=no.m']],
    ['model=m, intable=iris, id=id, target=specie', 'COLUMN_NOT_FOUND', ['target=specie', 'Did you mean species?']],
    ['model=m, intable=iris, id=sepal_width, target=species', 'INVALID_ID', ['sepal_width', '2.2 in 3 rows']],
    ['model=m, intable=iris, id=id, target=sepal_width, incolumn=species:cont', 'INVALID_DATA', ["'setosa'"]],
    [`model=${'m'.repeat(65)}, intable=iris, id=id, target=species`, 'LIMIT_EXCEEDED', ['model name']],
    [`${BASE}, valtable=nowhere`, 'TABLE_NOT_FOUND', ['valtable=nowhere']],
  ])('DECTREE(%s)', (items, code, words) =>
    expectRefusal(`CALL IDAX.DECTREE('${items}')`, code, ['DECTREE', ...words]),
  );

  test('an unknown routine under our prefix', () =>
    expectRefusal("CALL IDAX.DECTRE('')", 'UNKNOWN_ROUTINE', ['Did you mean DECTREE?']));

  test('text as the target of a regression', () =>
    expectRefusal(`CALL REGTREE('${BASE}')`, 'UNSUPPORTED_TYPE', ['species', 'DECTREE']));

  test('a parameter string past the limit', () =>
    expectRefusal(`CALL DECTREE('${BASE}${' '.repeat(2 ** 20)}')`, 'LIMIT_EXCEEDED', ['1,048,576']));

  test('too many classes', async () => {
    await context.db.query('CREATE TABLE t AS SELECT i AS id, i AS x, i AS y FROM generate_series(1, 1001) AS g(i)');
    await expectRefusal("CALL DECTREE('model=m, intable=t, id=id, target=y')", 'LIMIT_EXCEEDED', ['REGTREE']);
  });

  test('a list as an input', async () => {
    const { db } = context;
    if (db.native) await db.native('CREATE TABLE t ENGINE = Log AS SELECT id, species, [1, 2] AS tags FROM iris');
    else await db.query('CREATE TABLE t AS SELECT id, species, ARRAY[1, 2] AS tags FROM iris');
    await expectRefusal("CALL DECTREE('model=m, intable=t, id=id, target=species')", 'UNSUPPORTED_TYPE', ['tags']);
  });

  test.each([
    [[[1, null, -1]], 'the weight -1'],
    [[[1, null, null]], 'no weight'],
    [[[1, 'setosa', 2]], 'exactly one'],
    [
      [
        [null, 'setosa', 2],
        [null, 'setosa', 3],
      ],
      "more than one entry for 'setosa'",
    ],
  ])('the weights %j', async (rows, words) => {
    await createTable(context.db, 'w', 'id INTEGER, class TEXT, weight FLOAT8', rows);
    await expectRefusal(`CALL DECTREE('${BASE}, weights=w')`, 'INVALID_DATA', ['weights=w', words]);
  });

  test('names that are taken, and inputs as outputs', async () => {
    await context.db.query(`CALL DECTREE('${BASE}'); CREATE TABLE other_nodes (a INTEGER)`);
    await expectRefusal(`CALL DECTREE('${BASE}')`, 'MODEL_EXISTS', ['replace=true']);
    await expectRefusal(`CALL DECTREE('${BASE.replace('=m,', '=other,')}, replace=true')`, 'TABLE_EXISTS', [
      'other_nodes',
    ]);
    const predict = (items) => `CALL PREDICT_DECTREE('model=m, intable=iris, ${items}')`;
    await expectRefusal(predict('outtable=other_nodes'), 'TABLE_EXISTS', ['replace=true']);
    await expectRefusal(predict('outtable=IRIS, replace=true'), 'INVALID_PARAMETER', ['an input of this call']);
    await expectRefusal(predict('outtable=m_nodes, replace=true'), 'INVALID_PARAMETER', ['an input of this call']);
    await expectRefusal(predict('outtable=o, outtableprob=O'), 'INVALID_PARAMETER', ['already writes']);
    await expectRefusal("CALL PREDICT_REGTREE('model=m, intable=iris, outtable=o')", 'WRONG_MODEL_KIND', [
      'Decision Tree',
    ]);
  });

  test.each([
    ['DELETE FROM m_nodes WHERE nodeid = 2', 'DAMAGED_MODEL', 'node 2'],
    ["UPDATE m_predicates SET value = '1); DROP TABLE iris; --'", 'DAMAGED_MODEL', 'threshold'],
    ["UPDATE m_predicates SET operator = 'equal' WHERE nodeid = 3", 'DAMAGED_MODEL', '_PREDICATES'],
    ['UPDATE m_nodes SET isleaf = 1', 'DAMAGED_MODEL', 'does not lead to'],
    ['ALTER TABLE m_nodes DROP COLUMN class', 'DAMAGED_MODEL', '_NODES'],
    ['UPDATE m_discrete_statistics SET count = -1', 'DAMAGED_MODEL', 'below 0'],
    ["UPDATE m_columns SET datatype = 'INTEGER'", 'DAMAGED_MODEL', 'not a number'],
    ['DROP TABLE m_columns', 'DAMAGED_MODEL', '_COLUMNS'],
    ["UPDATE m_params SET value = '2' WHERE name = 'formatversion'", 'NEWER_FORMAT', 'Upgrade'],
  ])('a model after %s', async (edit, code, words) => {
    await context.db.query(`CALL DECTREE('${BASE}'); ${edit}`);
    await expectRefusal("CALL PREDICT_DECTREE('model=m, intable=iris, outtable=o')", code, [words]);
  });
});
