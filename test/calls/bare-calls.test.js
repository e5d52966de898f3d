import { expect, onTestFinished, test } from 'vitest';
import { INTEGER } from '../../dist/src/engines/types.js';
import { defineModule } from '../../dist/src/routine/module.js';
import { defineRoutine } from '../../dist/src/routine/routine.js';
import { openDatabase } from '../../dist/src/session/database.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure } from '../support/tables.js';

const toy = (name, more) =>
  defineRoutine({
    name,
    summary: 'Says whose it is.',
    example: '',
    parameters: {},
    result: { row: { OURS: INTEGER } },
    run: async () => ({ OURS: 1 }),
    ...more,
  });

const modules = [defineModule({ name: 'IDAX', routines: [toy('OLD_ONE'), toy('NEW_ONE', { yieldsToEngine: true })] })];

const USERS_OWN = {
  duckdb: (name) => `CREATE MACRO ${name}() AS TABLE SELECT 2 AS theirs`,
  postgres: (name) => `CREATE PROCEDURE ${name}(INOUT theirs int DEFAULT 2) LANGUAGE plpgsql AS 'BEGIN END'`,
};

onEveryEngine('a CALL without a prefix', (context) => {
  test("is the engine's if the routine yields and the engine has one of that name in reach", async () => {
    const db = await openDatabase(context.db.database?.url ?? ':memory:', {}, { modules, kinds: [] });
    onTestFinished(() => db.close());
    const rowOf = async (sql) => (await db.query(sql)).rows[0];
    expect(await rowOf('CALL new_one()')).toEqual({ OURS: 1 });
    const create = USERS_OWN[context.engine.kind];
    if (!create) return;
    await db.query(`CREATE SCHEMA elsewhere; ${create('elsewhere.new_one')}`);
    expect(await rowOf('CALL new_one()')).toEqual({ OURS: 1 });

    await db.query(`${create('new_one')}; ${create('old_one')}`);
    for (const sql of ['CALL New_One()', 'BEGIN CALL new_one(); END']) expect(await rowOf(sql)).toEqual({ theirs: 2 });
    for (const sql of ['CALL IDAX.NEW_ONE()', 'CALL old_one()']) expect(await rowOf(sql)).toEqual({ OURS: 1 });
    expect((await db.describe('CALL new_one()')).ours).toBe(false);
    expect((await db.newOne()).rows).toEqual([{ OURS: 1 }]);
    await db.close();
  });

  test.each([
    ["CALL dectre('model=m')", /\S\nEspalier has no routine DECTRE\. Did you mean DECTREE.*IDAX\.HELP/s],
    ["BEGIN CALL dectre('model=m'); END", /Did you mean DECTREE/],
    ["CALL put_line('a')", /write DBMS_OUTPUT\.PUT_LINE/],
  ])("%s gets our advice after the engine's", async (sql, advice) => {
    const { code, message } = await failure(context.db.query(sql));
    expect([code, message]).toEqual(['ENGINE_ERROR', expect.stringMatching(advice)]);
  });
});

onEngines(['duckdb', 'postgres'], "a user's own schema sysproc", (context) => {
  test('keeps its calls, and leaves us ADMIN_CMD unless it has one', async () => {
    const { db, engine } = context;
    const create = USERS_OWN[engine.kind];
    await db.query(`CREATE SCHEMA sysproc; ${create('sysproc.mine')}; CREATE TABLE sysproc.t AS SELECT 3 AS a`);
    expect((await db.query('CALL sysproc.mine()')).rows).toEqual([{ theirs: 2 }]);
    expect((await db.query('SELECT sysproc.t.a FROM sysproc.t')).rows).toEqual([{ a: 3 }]);
    await db.query("CALL sysproc.admin_cmd('RUNSTATS ON TABLE sysproc.t')");
    await db.query(create('sysproc.admin_cmd'));
    for (const sql of ['CALL SYSPROC.ADMIN_CMD()', 'BEGIN CALL sysproc.admin_cmd(); END']) {
      expect((await db.query(sql)).rows).toEqual([{ theirs: 2 }]);
    }
    await db.sysproc.adminCmd({ command_string: 'RUNSTATS ON TABLE sysproc.t' });
  });
});
