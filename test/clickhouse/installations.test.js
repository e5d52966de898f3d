import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { loadDataset } from '../support/datasets.js';
import { describeEach, engines, onEngines } from '../support/engines.js';
import { failure } from '../support/tables.js';
import { frontOf, refusal } from './front.js';
import { clusters, hiddenTables } from './support.js';

const TREE = { model: 'm', intable: 'iris', id: 'id', target: 'species' };

async function closedAfterTest(opening) {
  const db = await opening;
  onTestFinished(() => db.close());
  return db;
}

describeEach(clusters, 'an account with readonly=1 on $name', (engine) => {
  const as = (user, { database }) => closedAfterTest(connect(database.url.replace('//', `//${user}@`)));

  test('reads models and measures, and is refused writing', async () => {
    const owner = await closedAfterTest(engine.open());
    await loadDataset(owner, 'iris');
    await owner.dectree(TREE);
    await owner.predictDectree({ model: 'm', intable: 'iris', outtable: 'o' });
    const reader = await as('reader', owner);
    for (const call of [
      'LIST_MODELS()',
      "PRINT_MODEL('model=m')",
      "CERROR('pred_table=o, pred_id=id, pred_column=class, true_table=iris, true_id=id, true_column=species')",
    ]) {
      expect((await reader.query(`CALL ${call}`)).rows).toEqual((await owner.query(`CALL ${call}`)).rows);
    }
    expect((await failure(reader.dectree({ ...TREE, model: 'other' }))).code).toBe('PERMISSION_DENIED');
  });

  test('is refused if its profile cuts answers short', async () => {
    const sampler = await as('sampler', await closedAfterTest(engine.open()));
    const { code, message } = await failure(sampler.listModels());
    expect([code, message]).toEqual(['PERMISSION_DENIED', expect.stringContaining('read_overflow_mode=throw')]);
  });
});

describeEach(
  engines.filter(({ modern }) => modern),
  'columns without stored values on $name',
  (engine) => {
    test('an EPHEMERAL one is not seen, and computed ones are read and copied', async () => {
      const db = await closedAfterTest(engine.open());
      await db.native(`
        CREATE TABLE t (id Int32, raw String EPHEMERAL, x Int32 MATERIALIZED length(raw), y Int32 ALIAS intDiv(x, 5))
        ENGINE = MergeTree ORDER BY id;
        INSERT INTO t (id, raw) SELECT number, repeat('a', number % 10) FROM numbers(100)`);
      expect((await db.columns('t')).map(({ name }) => name)).toEqual(['id', 'x', 'y']);
      expect((await db.dectree({ model: 'm', intable: 't', id: 'id', target: 'y' })).rows).toEqual([{ NUMNODES: 3 }]);
      await db.query("CALL SPLIT_DATA('intable=t, id=id, traintable=a, testtable=b, fraction=0.5')");
      expect((await db.columns('a')).map(({ name }) => name)).toEqual(['id', 'x', 'y']);
      await db.stats.gatherTableStats({ ownname: null, tabname: 't' });
      const { rows } = await db.native("SELECT colname FROM SYSSTAT.COLUMNS WHERE tabname = 'T' ORDER BY colname");
      expect(rows.map(({ colname }) => colname)).toEqual(['ID', 'X', 'Y']);
    });
  },
);

onEngines(['clickhouse'], 'a replaced table that is too large to drop', (context) => {
  test('is named in a notice, once', async () => {
    await loadDataset(context.db, 'iris');
    await context.db.dectree(TREE);
    const url = await frontOf(context.db.database, (sql) => {
      if (/^DROP.*_old/.test(sql)) throw refusal(359, 'Table size is greater than max_table_size_to_drop.');
      return sql;
    });
    const db = await closedAfterTest(connect(url));
    const score = () => db.predictDectree({ model: 'm', intable: 'iris', outtable: 'o', replace: true });
    expect((await score()).notices).toEqual([]);
    const { notices } = await score();
    const [[hidden]] = await hiddenTables(context.db.database);
    expect(notices).toEqual([expect.stringMatching(`${hidden}.*could not be dropped.*max_table_size_to_drop`)]);
    expect((await db.listModels()).notices).toEqual([]);
  });
});
