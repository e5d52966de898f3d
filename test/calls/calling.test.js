import { beforeEach, expect, test } from 'vitest';
import { procedures, routines } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, failure, select, selectValue, tableNames } from '../support/tables.js';

const IRIS = { model: 'm', intable: 'iris', id: 'id', target: 'species' };
const USAGE = "SELECT columnname, optype, usagetype FROM m_columns WHERE usagetype <> 'ignored' ORDER BY 1";

onEveryEngine('calling', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  test.each([
    "CALL NZA..DECTREE('model=m, intable=iris, id=id, target=species, maxdepth=2')",
    'call Idax.Dectree("model=m, intable=iris, id=id, target=species, maxdepth=2")',
    `CALL DECTREE('\n MODEL = m ,InTable=IRIS,\n id=ID, target="species", eval="GINI", maxdepth=2, ')`,
    "CALL DECTREE('model=m, intable=iris, incolumn=id:id; species:target, ' || 'maxdepth=' || lower('2'));",
  ])('%s', async (sql) => {
    expect((await context.db.query(sql)).rows).toEqual([{ NUMNODES: 3 }]);
  });

  test('keys outrank incolumn, which outranks the properties table, which outranks the defaults', async () => {
    const { db } = context;
    await createTable(db, 'props', 'name TEXT, type TEXT, role TEXT', [
      ['SEPAL_LENGTH', 'cont', 'input'],
      ['sepal_width', 'cont', 'ignore'],
      ['petal_width', null, 'target'],
      ['gone', null, null],
    ]);
    const incolumn = 'sepal_width; species:ignore';
    const { notices } = await db.dectree({ ...IRIS, incolumn, colPropertiesTable: 'props', coldeftype: 'nom' });
    expect(await select(db, USAGE)).toEqual([
      ['petal_length', 'categorical', 'active'],
      ['sepal_length', 'continuous', 'active'],
      ['sepal_width', 'continuous', 'active'],
      ['species', 'categorical', 'predicted'],
    ]);
    expect(notices).toEqual([
      expect.stringContaining('matched no column: gone'),
      expect.stringContaining('Training in memory'),
    ]);
  });

  test('notices count skipped rows and explain what has no effect', async () => {
    const { db } = context;
    await db.query(
      "CREATE VIEW v AS SELECT id, 'n' || id AS tag, CASE WHEN id > 3 THEN species END AS species FROM iris",
    );
    await createTable(db, 'w', 'id INTEGER, weight FLOAT8', [
      [4, 0],
      [999, 2],
    ]);
    const { notices } = await db.dectree({ ...IRIS, intable: 'v', weights: 'w', qmeasure: 'wAcc', minimprove: 0.5 });
    expect(notices).toEqual(
      [
        'qmeasure has no effect',
        '1 entry of w matched no',
        '3 rows of v with a missing',
        '1 row of v with weight 0',
        'Training in memory',
        'tag is nearly unique',
        'less than minimprove=0.5',
      ].map((words) => expect.stringContaining(words)),
    );
  });

  test.each(['checking', 'reading', 'binning', 'growing', 'writing'])(
    'an abort while %s keeps the old model',
    async (phase) => {
      const { db } = context;
      await db.dectree({ ...IRIS, maxdepth: 2 });
      const controller = new AbortController();
      const onProgress = (progress) => progress.phase === phase && controller.abort();
      const error = await failure(db.dectree({ ...IRIS, replace: true }, { signal: controller.signal, onProgress }));
      expect([error.code, error.sqlstate]).toEqual(['CANCELLED', '57014']);
      expect(await selectValue(db, 'SELECT count(*) FROM m_nodes')).toBe(3);
    },
  );

  test('calls made at once on one connection take turns', async () => {
    const results = await Promise.allSettled(['a', 'b', 'a'].map((model) => context.db.dectree({ ...IRIS, model })));
    expect(results.map((result) => result.reason?.code)).toEqual([undefined, undefined, 'MODEL_EXISTS']);
  });

  test('HELP lists every routine and explains each', async () => {
    const { db } = context;
    expect((await db.help()).rows).toHaveLength(routines.length + procedures.length);
    const { resultSets } = await db.query("CALL IDAX.HELP('regtree')");
    expect(resultSets[0].rows).toContainEqual(expect.objectContaining({ KEY: 'minimprove', DEFAULT: '0.1' }));
    expect(resultSets[1].rows.at(-1).ABOUT).toMatch(/^CALL IDAX.REGTREE\('model=/);
  });
});

onEngines(['duckdb', 'postgres'], 'transactions', (context) => {
  beforeEach(() => loadDataset(context.db, 'iris'));

  test("a call joins the caller's transaction, and reads temporary tables", async () => {
    const { db } = context;
    await db.query('BEGIN; CREATE TEMPORARY TABLE few AS SELECT * FROM iris WHERE id <= 100');
    await db.dectree({ ...IRIS, intable: 'few' });
    expect((await failure(db.dectree(IRIS))).code).toBe('MODEL_EXISTS');
    expect(await selectValue(db, 'SELECT size FROM m_nodes WHERE nodeid = 1')).toBe(100);
    await db.query('ROLLBACK');
    expect(await tableNames(db)).toEqual(['iris']);
  });
});
