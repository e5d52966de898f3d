import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { install } from '../../dist/src/server/procedures/installation.js';
import { failureOf, rowsOf, valueFrom } from '../blocks/support.js';
import { connectAs } from '../postgres/support.js';
import { onEngines } from '../support/engines.js';
import { openClient } from '../support/postgres-sessions.js';
import { startWorker } from './support.js';

const adding = (
  amount,
) => `CREATE OR REPLACE PROCEDURE plus(n INTEGER, OUT total INTEGER, more INTEGER DEFAULT ${amount})
  BEGIN SET total = n + more; END`;

onEngines(['postgres'], 'stored routines and roles', (context) => {
  test("only the owner changes a routine, and it runs with the caller's rights", async () => {
    const { db } = context;
    const guest = await db.database.createRole('guest');
    await db.query(`${adding(1)}; CREATE TABLE secrets (n INTEGER);
      CREATE PROCEDURE peek() BEGIN SELECT * FROM secrets; END;
      GRANT CREATE ON SCHEMA public TO ${guest.name}; GRANT ALL ON espalier_routine_plus TO ${guest.name}`);
    const other = await connectAs(guest);
    expect(await valueFrom(other, 'CALL plus(1, ?)')).toBe(2);
    for (const sql of ['CALL peek()', adding(2), 'DROP PROCEDURE plus'])
      expect((await failureOf(other.query(sql))).sqlstate).toBe('42501');
    await other.query("UPDATE espalier_routine_plus SET source = replace(source, 'n + more', '0')");
    expect((await failureOf(db.query('CALL plus(1, ?)'))).message).toContain('no longer holds');
    await db.query(`${adding(3)}; REVOKE SELECT ON espalier_routine_peek FROM PUBLIC`);
    expect(await valueFrom(other, 'CALL plus(1, ?)')).toBe(4);
    expect(await rowsOf(other, 'SELECT routinename, owner FROM SYSCAT.ROUTINES')).toEqual([['PLUS', 'gardener']]);
  });

  test("PostgreSQL's own bodies stay its own", async () => {
    const { db } = context;
    await db.query(`CREATE TABLE t (n INTEGER);
      CREATE PROCEDURE a(n INTEGER) LANGUAGE SQL BEGIN ATOMIC INSERT INTO t VALUES (n); END;
      CREATE PROCEDURE b() LANGUAGE plpgsql AS $$ BEGIN CALL a(2); END $$;
      CREATE FUNCTION c(x INTEGER, OUT y BOOLEAN) RETURN x IS NULL; CALL a(1); CALL b(); DROP PROCEDURE b`);
    expect(await rowsOf(db, 'SELECT n, c(n) FROM t ORDER BY n')).toEqual([
      [1, false],
      [2, false],
    ]);
    expect(await rowsOf(db, 'SELECT * FROM SYSCAT.ROUTINES')).toEqual([]);
  });

  test('a routine is replaced under a publication, and a restored one is called through the worker', async () => {
    const { db, engine } = context;
    const admin = await openClient(db.database.superuserUrl);
    await admin.query('CREATE PUBLICATION everything FOR ALL TABLES');
    await db.query(`${adding(1)}; ${adding(5)};
      CREATE FUNCTION twice(n INTEGER DEFAULT 3 + 4) RETURNS INTEGER BEGIN RETURN 2 * n; END;
      CREATE PROCEDURE turn(INOUT b VARBINARY(9)) BEGIN SET b = UTL_RAW.REVERSE(b); END`);
    await admin.query('DROP PUBLICATION everything');
    const copy = await engine.createDatabase();
    onTestFinished(copy.drop);
    const input = execFileSync(join(engine.bin, 'pg_dump'), ['--format=custom', db.database.url]);
    execFileSync(join(engine.bin, 'pg_restore'), ['--exit-on-error', `--dbname=${copy.url}`], { input });

    const caller = await openClient(copy.url);
    await expect(caller.query('CALL plus(1)')).rejects.toThrow('Run espalier install');
    await install(copy.url);
    await startWorker(copy.url);
    expect((await caller.query('CALL plus(1)')).rows).toEqual([{ total: 6 }]);
    expect((await caller.query('CALL plus(1, more => NULL)')).rows).toEqual([{ total: null }]);
    expect((await caller.query('CALL twice()')).rows).toEqual([{ result: 14 }]);
    expect((await caller.query("CALL turn('\\x00ff5c')")).rows).toEqual([{ b: Buffer.from([0x5c, 0xff, 0]) }]);
    await (await connectAs(copy)).query('DROP PROCEDURE plus');
    await expect(caller.query('CALL plus(1)')).rejects.toMatchObject({ code: '42883' });
  });
});
