import { expect, test } from 'vitest';
import { install, uninstall } from '../../dist/src/server/procedures/installation.js';
import { withDatabase } from './support.js';

withDatabase('statistics through the procedures', (context) => {
  test('ADMIN_CMD gathers, and a procedure that gives rows opens a cursor', async () => {
    await context.serve();
    const caller = await context.caller();
    await caller.query("CALL sysproc.admin_cmd('RUNSTATS ON TABLE iris')");
    const [{ moment }] = (await caller.query('SELECT now()::text AS moment')).rows;
    await caller.query('INSERT INTO iris SELECT * FROM iris LIMIT 30');
    await context.db.query("CALL sysproc.admin_cmd('RUNSTATS ON TABLE iris')");
    for (const [more, cursor] of [
      ['', 'idax_result'],
      [", result => 'mine'", 'mine'],
    ]) {
      await caller.query(`CALL dbms_stats.diff_table_stats_in_history(NULL, 'IRIS', '${moment}'${more})`);
      const { rows } = await caller.query(`FETCH ALL FROM ${cursor}`);
      expect(rows[0]).toMatchObject({
        tabname: 'IRIS',
        figure: 'NUMROWS',
        value_a: '150',
        value_b: '180',
        diff_percent: 20,
      });
    }
    await caller.query("CALL dbms_stats.set_table_prefs(NULL, 'IRIS', 'METHOD_OPT', 'FOR COLUMNS species')");
    expect((await caller.query("CALL dbms_stats.get_prefs('METHOD_OPT', NULL, 'IRIS')")).rows).toEqual([
      { pvalue: 'FOR COLUMNS species' },
    ]);
    await context.db.query("CALL DBMS_STATS.DELETE_TABLE_PREFS(NULL, 'IRIS', 'METHOD_OPT')");
    await caller.query("CALL dbms_stats.set_table_prefs(NULL, 'IRIS', 'CASCADE', 'FALSE')");
    await caller.query('INSERT INTO iris (id) VALUES (999)');
    await caller.query("CALL dbms_stats.gather_table_stats(NULL, 'IRIS')");
    expect((await caller.query("SELECT numnulls::int FROM sysstat.columns WHERE colname = 'SPECIES'")).rows).toEqual([
      { numnulls: 0 },
    ]);
  });

  test("a user's own schema sysproc is left as it is", async () => {
    const caller = await context.caller();
    await caller.query(
      "CREATE SCHEMA sysproc; CREATE PROCEDURE sysproc.admin_cmd(INOUT command text) LANGUAGE plpgsql AS 'BEGIN END'",
    );
    expect((await install(context.url)).schemas).not.toContain('sysproc');
    expect((await caller.query("SELECT nspacl FROM pg_namespace WHERE nspname = 'sysproc'")).rows).toEqual([
      { nspacl: null },
    ]);
    await uninstall(context.url);
    expect((await caller.query("CALL sysproc.admin_cmd('mine')")).rows).toEqual([{ command: 'mine' }]);
  });
});
