import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { install } from '../../dist/src/server/procedures/installation.js';
import { BEFORE_LAST_WRITE, startWorker, train } from '../procedures/support.js';
import { loadDataset } from '../support/datasets.js';
import { onEngines } from '../support/engines.js';
import { barrier, openClient } from '../support/postgres-sessions.js';
import { select } from '../support/tables.js';
import { connectAs, IRIS } from './support.js';

const FIGURES = `
  SELECT colname, colcard FROM sysstat.columns WHERE tabname = 'STAFF'
  UNION ALL SELECT indname, fullkeycard FROM sysstat.indexes WHERE tabname = 'STAFF' ORDER BY 1`;

onEngines(['postgres'], "the owner's dump and restore", (context) => {
  async function restoredCopy() {
    const { engine, db } = context;
    const copy = await engine.createDatabase();
    onTestFinished(copy.drop);
    const input = execFileSync(join(engine.bin, 'pg_dump'), ['--format=custom', db.database.url]);
    execFileSync(join(engine.bin, 'pg_restore'), ['--exit-on-error', `--dbname=${copy.url}`], { input });
    return copy;
  }

  test('keep the models and the procedures, whose callers stay apart', async () => {
    await loadDataset(context.db, 'iris');
    await context.db.dectree({ ...IRIS, model: 'old' });
    await install(context.db.database.url);
    const copy = await restoredCopy();
    expect(await (await connectAs(copy)).printModel({ model: 'old' })).toEqual(
      await context.db.printModel({ model: 'old' }),
    );

    await startWorker(copy.url);
    const member = async (name) => openClient((await copy.createRole(name, 'IN ROLE gardener')).url);
    const [ann, bob] = [await member('ann'), await member('bob')];
    const stop = await barrier(copy, BEFORE_LAST_WRITE);
    const call = ann.query(train());
    await stop.reached();
    for (const table of ['requests', 'messages'])
      expect((await bob.query(`TABLE idax.espalier_${table}`)).rows).toEqual([]);
    await stop.release();
    expect((await call).rows).toEqual([{ numnodes: '7' }]);
  });

  test.each(['this version', 'the first release'])('keep the statistics that %s stored', async (maker) => {
    const { db } = context;
    await db.query(`
      CREATE TABLE staff AS SELECT 0 AS gone, i AS id, i % 7 AS dept, i % 3 AS grade FROM generate_series(1, 100) AS i;
      CREATE INDEX by_dept ON staff (grade); CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF');
      DROP INDEX by_dept; CREATE INDEX by_dept ON staff (dept); ALTER TABLE staff DROP gone;
      CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'STAFF')`);
    if (maker === 'the first release')
      await db.query("UPDATE espalier_statistics SET object_key = '' WHERE kind = 'F'");
    const gathered = Object.entries({ BY_DEPT: 7, DEPT: 7, GRADE: 3, ID: 100 });
    expect(await select(db, FIGURES)).toEqual(gathered);

    const copy = await connectAs(await restoredCopy());
    for (const step of ['SELECT', "CALL DBMS_STATS.LOCK_TABLE_STATS(NULL, 'STAFF')"]) {
      await copy.query(step);
      expect(await select(copy, FIGURES)).toEqual(gathered);
      expect(await copy.stats.getIndexStats({ ownname: null, indname: 'by_dept' })).toEqual(
        await db.stats.getIndexStats({ ownname: null, indname: 'by_dept' }),
      );
    }
    for (const each of [db, copy]) {
      await each.query('DROP INDEX by_dept; CREATE INDEX by_dept ON staff (id)');
      expect((await select(each, FIGURES))[0]).toEqual(['BY_DEPT', -1]);
    }
  });
});
