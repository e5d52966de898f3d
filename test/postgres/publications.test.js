import { beforeEach, expect, test } from 'vitest';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { runSql } from '../support/servers/postgres-cluster.js';
import { failure, select, selectValue } from '../support/tables.js';
import { connectAs, IRIS } from './support.js';

const CHANGED = ['espalier_models', 'props', 'saved', 'systools.espalier_job_runs', 'systools.session_longops'];

const SET_UP = `
  CALL IDAX.DECTREE('model=m, intable=iris, id=id, target=species');
  CALL IDAX.COLUMN_PROPERTIES('intable=iris, outtable=props');
  CALL DBMS_STATS.CREATE_STAT_TABLE(NULL, 'SAVED');
  BEGIN DECLARE job INTEGER; CALL DBMS_JOB.SUBMIT(job, 'CALL IDAX.LIST_MODELS()', SYSDATE, 'SYSDATE + 1'); END;`;

const progress = (handle) => `BEGIN DECLARE r INTEGER DEFAULT ${handle}; DECLARE s INTEGER;
  CALL DBMS_APPLICATION_INFO.SET_SESSION_LONGOPS(r, s, 'work', 0, 0, 1, 2, 'iris', 'rows'); END;`;

const CHANGES = `
  CALL IDAX.DECTREE('model=m, intable=iris, id=id, target=species, replace=true');
  CALL IDAX.ALTER_MODEL('model=m, name=n');
  CALL IDAX.DROP_MODEL('model=n');
  CALL IDAX.SET_COLUMN_PROPERTIES('intable=iris, colPropertiesTable=props, incolumn=id:id');
  CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'IRIS');
  CALL DBMS_STATS.EXPORT_TABLE_STATS(NULL, 'IRIS', stattab => 'SAVED');
  CALL DBMS_JOB.RUN(1);
  ${progress(100)}`;

onEngines(['postgres'], 'with every table published', (context) => {
  const publish = () => runSql(context.db.database.superuserUrl, 'CREATE PUBLICATION everything FOR ALL TABLES');
  const forgetIdentity = (table) => context.db.query(`ALTER TABLE ${table} REPLICA IDENTITY DEFAULT`);
  beforeEach(() => loadDataset(context.db, 'iris'));

  test.each(['this version', 'the first release'])('the tables that %s made can be changed', async (maker) => {
    const { db } = context;
    if (maker === 'this version') await publish();
    await db.query(SET_UP + progress(-1));
    if (maker === 'the first release') {
      for (const table of CHANGED) await forgetIdentity(table);
      await publish();
    }
    await db.query(CHANGES);
    expect(await select(db, 'SELECT status FROM systools.espalier_job_runs')).toEqual([['COMPLETE']]);
    const identified = await select(db, "SELECT oid::regclass::text FROM pg_class WHERE relreplident = 'f' ORDER BY 1");
    expect(identified.flat().sort()).toEqual(CHANGED);
  });

  test('a replaced table is emptied and not dropped, since subscribers hear of no DROP', async () => {
    const { db } = context;
    await publish();
    await db.dectree(IRIS);
    const state = 'SELECT tableoid::int8, count(*) FROM m_nodes GROUP BY 1';
    const [[oid]] = await select(db, state);
    await db.dectree({ ...IRIS, replace: true, maxdepth: 2 });
    expect(await select(db, state)).toEqual([[oid, 3]]);
  });

  test("a user's table, or another role's, is left alone, and the error says what to run", async () => {
    const { db } = context;
    await db.dectree(IRIS);
    await forgetIdentity('espalier_models');
    const colleague = await db.database.createRole('colleague');
    await db.query(`CREATE TABLE gaps AS SELECT unnest('{1, NULL}'::int[]) AS x;
      GRANT ALL ON SCHEMA public TO PUBLIC; GRANT ALL ON iris, espalier_models TO PUBLIC`);
    await publish();
    const other = await connectAs(colleague);
    for (const call of [() => db.imputeData({ intable: 'gaps' }), () => other.dectree({ ...IRIS, model: 'theirs' })]) {
      const { code, message } = await failure(call());
      expect(code).toBe('NOT_SUPPORTED');
      await db.query(/ALTER TABLE .*;/.exec(message)[0]);
      await call();
    }
    expect(await selectValue(db, 'SELECT count(x) FROM gaps')).toBe(2);
  });
});
