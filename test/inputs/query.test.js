import { expect, test } from 'vitest';
import { parseParameterString } from '../../dist/src/sql/parameter-string.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, numbered, select, selectValue, tableNames } from '../support/tables.js';
import { COLUMNS, call, contents, createRows, paramsOf, ROWS, sorted } from './support.js';

test.each([
  '(SELECT a, b FROM t WHERE c IN (1, 2))',
  `( with "x,)" AS (SELECT ');"', $$)$$) SELECT * FROM "x,)")`,
  '(/* a), /* b) */ \' */ SELECT 1 -- ), "\n, 2)',
  '((SELECT 1, 2) UNION (SELECT 3, 4))',
])('the item intable=%s ends at its matching bracket', (query) => {
  expect(parseParameterString(`model="a,b", InTable = ${query} , id=id`)).toEqual([
    { key: 'model', value: '"a,b"' },
    { key: 'InTable', value: query },
    { key: 'id', value: 'id' },
  ]);
});

test('no other value is read as a query', () => {
  expect(parseParameterString('description=(SELECT a, b=c), intable=(x, y=z)')).toHaveLength(4);
  expect(parseParameterString('json="a, intable=(SELECT"')).toHaveLength(1);
});

onEveryEngine('a query as intable', (context) => {
  test('trains the model of its rows, and scores them', async () => {
    const { db } = context;
    await createRows(db);
    await createRows(
      db,
      'part',
      ROWS.filter(([, , , town]) => town === 'a,b' || town === 'Ayr'),
    );
    const query = `(SELECT x, tiny, n, town, y FROM t WHERE town IN ('a,b', 'Ayr', ');') -- two towns, "or so\n)`;
    const forest = 'target=y, numtrees=2, maxdepth=3';
    await call(db, 'DECFOREST', `model=q, intable=${query}, ${forest}`);
    await call(db, 'DECFOREST', `model=p, intable=part, ${forest}`);
    expect(await contents(db, 'q_nodes')).toEqual(await contents(db, 'p_nodes'));
    const { intable, queryrole, owner } = await paramsOf(db, 'q');
    expect([intable, queryrole]).toEqual([query, owner]);
    await call(db, 'PREDICT', `model=q, intable=${query}, outtable=of_query`);
    await call(db, 'PREDICT', 'model=q, intable=part, outtable=of_table');
    expect(await contents(db, 'of_query')).toEqual(await contents(db, 'of_table'));
    const judged = async (table) => (await call(db, 'EVALUATE', `model=q, intable=${table}`)).rows;
    expect(await judged(query)).toMatchObject([{ NUMROWS: 120, ACC: (await judged('part'))[0].ACC }]);
    expect((await tableNames(db)).filter((name) => /espalier_work/.test(name))).toEqual([]);
  });

  test('runs once for a call', async () => {
    const { db } = context;
    await createTable(db, 't', `id INTEGER, ${COLUMNS}`, numbered(ROWS));
    const half = context.engine.kind === 'clickhouse' ? 'rand() % 2 = 0' : 'random() < 0.5';
    const query = `(SELECT id, x, y FROM t WHERE ${half})`;
    await call(
      db,
      'CROSS_VALIDATION',
      `modelType=DECTREE, model=m, intable=${query}, id=id, target=y, folds=2, seed=1, outtable=o`,
    );
    expect(Number((await paramsOf(db, 'm')).rowsused)).toBe(await selectValue(db, 'SELECT count(*) FROM o'));
    await call(
      db,
      'SPLIT_DATA',
      `intable=(SELECT id FROM t WHERE id <= 10), id=id, traintable=a, testtable=b, fraction=0.5`,
    );
    expect(await selectValue(db, 'SELECT sum(id) FROM (SELECT id FROM a UNION ALL SELECT id FROM b) AS u')).toBe(55);
  });

  test('is refused where it would write, hold more than a query, or outlast the call', async () => {
    const { db } = context;
    await createRows(db);
    await call(db, 'KMEANS', 'model=k, intable=t, k=1');
    const before = await tableNames(db);
    const refusals = [
      ['KMEANS', 'model=m, intable=(SELECT x FROM t; DROP TABLE t)', 'one query, with no semicolon'],
      ['KMEANS', 'model=m, intable=(SELECT x FROM t); DROP TABLE t', '; DROP TABLE t follows'],
      ['KMEANS', 'model=m, intable=(SELECT x FROM t) AS a, k=2', 'AS a follows'],
      ['KMEANS', 'model=m, intable=(SELECT x FROM t -- ), k=2', 'is not closed'],
      ['KMEANS', 'model=m, intable=(WITH d AS (DELETE FROM t RETURNING x) SELECT x FROM d)', 'the word DELETE'],
      ['KMEANS', 'model=m, intable=(SELECT x INTO u FROM t)', 'the word INTO'],
      ['KMEANS', 'model=m, intable=(SELECT x FROM nowhere)', /^KMEANS: intable: .*nowhere/s],
      ['KMEANS', 'model=m, intable=(SELECT x FROM t), id=z', "The query's result has no column z"],
      ['KMEANS', 'model=m, intable=SELECT x FROM t', 'Put a query in brackets'],
      ['KMEANS', 'model=m, intable=t, inittable=(SELECT x FROM t)', 'Only intable takes a query'],
      ['TRAIN_TEST', 'modelType=DECTREE, model=m, traintable=(SELECT * FROM t), testtable=t', 'Only intable'],
      ['PREDICT', 'model=k, intable=(SELECT * FROM t), outtable=o, view=true', 'Make a view of the query'],
      ['IMPUTE_DATA', 'intable=(SELECT * FROM t)', 'Add an outtable'],
    ];
    for (const [routine, keys, words] of refusals)
      expect((await failure(call(db, routine, keys))).message).toMatch(words);
    expect(await tableNames(db)).toEqual(before);
    expect((await contents(db, 't')).rows).toEqual(sorted(ROWS));
  });
});

onEngines(['duckdb'], 'a query in messages', (context) => {
  test('is spoken of as a query, also where a private copy holds its rows', async () => {
    const { db } = context;
    await createTable(
      db,
      't',
      'id INTEGER, x INTEGER, y INTEGER',
      numbered([1, 2, 3, 4, 5, 6, null].map((x) => [x, 2])),
    );
    const keys = 'id=id, target=z, intable=(SELECT id, x, y * id AS z FROM t)';
    const skipped = "Skipped 1 row of the query's result with a missing x.";
    expect((await call(db, 'LINEAR_REGRESSION', `model=a, ${keys}`)).notices).toContain(skipped);
    expect((await call(db, 'TUNE', `model=b, modelType=glm, l2=1;2, folds=2, ${keys}`)).notices).toContain(skipped);
    const unlabelled = await call(db, 'REGTREE', 'model=c, id=id, target=x, intable=(SELECT * FROM t)');
    expect(unlabelled.notices).toContain(skipped);
    const empty = await failure(call(db, 'EVALUATE', 'model=a, intable=(SELECT x, y AS z FROM t WHERE id < 0)'));
    expect(empty.message).toContain("The query's result is empty");
  });
});

/** Our reader takes the middle for a string. The engine, which has further ways to quote, would see three statements. */
const SMUGGLED = {
  duckdb: "(SELECT 1 AS x, $é$'$é$) AS a; DROP TABLE t; SELECT * FROM (SELECT 1 AS x, $é$'$é$)",
  postgres: "(SELECT 1 AS x, $é$'$é$) AS a; DROP TABLE t; CREATE TABLE u AS SELECT * FROM (SELECT 1 AS x, $é$'$é$)",
  clickhouse: "(SELECT 1 AS x, '\\'') AS a; DROP TABLE t; SELECT * FROM (SELECT 1 AS x, '\\'')",
};

onEveryEngine('a second statement that only the engine sees', (context) => {
  test('does not run', async () => {
    const { db, engine } = context;
    await createRows(db);
    const { message } = await failure(call(db, 'KMEANS', `model=m, intable=${SMUGGLED[engine.kind]}`));
    expect(message).toMatch(/^KMEANS: intable: .*(more than one query|multiple commands|Syntax error)/s);
    expect(await tableNames(db)).toEqual(['t']);
  });
});

onEngines(['postgres'], 'a query as intable', (context) => {
  test("cannot write through a function, and leaves the caller's transaction able to", async () => {
    const { db } = context;
    await createRows(db);
    await db.query(`CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM t RETURNING 1'; BEGIN`);
    const refusal = await failure(call(db, 'KMEANS', 'model=m, intable=(SELECT wipe() AS x)'));
    expect(refusal.sqlstate).toBe('25006');
    await call(db, 'KMEANS', 'model=m, k=2, intable=(WITH some_rows AS (SELECT x FROM t) SELECT * FROM some_rows)');
    await db.query('CREATE TABLE later (); COMMIT');
    expect(await select(db, 'SELECT sum(size) FROM m_clusters')).toEqual([[240]]);
  });
});
