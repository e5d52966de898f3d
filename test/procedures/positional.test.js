import { expect, test } from 'vitest';
import { eventually } from '../support/postgres-sessions.js';
import { failure } from '../support/tables.js';
import { train, withDatabase } from './support.js';

withDatabase('procedures with named and INOUT parameters', (context) => {
  async function session() {
    const worker = await context.serve();
    const caller = await context.caller();
    return { worker, caller, row: async (sql) => (await caller.query(sql)).rows[0] };
  }

  test('DBMS_STATS takes positional, named and default arguments, and gives OUT ones as a row', async () => {
    const { caller, row } = await session();
    await caller.query("CALL DBMS_STATS.GATHER_TABLE_STATS(NULL, 'IRIS', cascade => true, estimate_percent => 100)");
    expect(await row("CALL dbms_stats.get_table_stats('public', 'iris')")).toMatchObject({ numrows: '150' });
    expect(await row("CALL dbms_stats.get_column_stats(NULL, 'iris', 'species')")).toMatchObject({
      distcnt: '3',
      density: 1 / 3,
    });
    expect(await row("SELECT card FROM sysstat.tables WHERE tabname = 'IRIS'")).toEqual({ card: '150' });
    await caller.query(`DO $$ DECLARE n bigint; b bigint; l bigint; cb bigint; ch bigint; BEGIN
      CALL dbms_stats.get_table_stats(NULL, 'iris', numrows => n, numblks => b, avgrlen => l, cachedblk => cb, cachehit => ch);
      RAISE NOTICE 'rows: %', n; END $$`);
    expect(caller.notices).toContain('rows: 150');
    const error = await failure(caller.query("CALL dbms_stats.set_index_stats(NULL, 'by_id', partname => 'p')"));
    expect(error.code).toBe('UD000');
  });

  test('the worker runs due jobs, but none by an outsider', async () => {
    const { worker, caller, row } = await session();
    const submit = async (...values) =>
      (await caller.query('CALL dbms_job.submit(NULL, $1, now() + $2)', values)).rows[0].job;
    const [theirs, later] = [await submit('DROP TABLE iris', '1 day'), await submit(train('later'), '1 day')];
    const outsider = await context.createRole('outsider');
    await caller.query(
      `GRANT USAGE ON SCHEMA systools TO ${outsider.name}; GRANT ALL ON systools.espalier_jobs TO ${outsider.name}`,
    );
    await (await context.caller(outsider.url)).query(
      `UPDATE systools.espalier_jobs SET next_date = now() WHERE job = ${theirs}`,
    );
    await submit(train(), '0');

    await eventually(async () => (await row("CALL idax.model_exists('model=m')")).model_exists);
    expect(worker.log()).toContain(`${outsider.name} submitted or changed the job`);
    expect(await row("CALL idax.model_exists('model=later')")).toEqual({ model_exists: false });
    await caller.query(`CALL dbms_job.run(${later})`);
    expect(await row("CALL idax.model_exists('model=later')")).toEqual({ model_exists: true });
  });

  test('large counts, other names for a parameter and lists of records get through', async () => {
    const { caller, row } = await session();
    const { objlist } = await row("CALL dbms_stats.gather_schema_stats('public', options => 'LIST EMPTY')");
    expect(objlist.map(({ objname }) => objname.toLowerCase())).toContain('iris');
    await caller.query("CALL dbms_stats.create_stat_table(NULL, 'saved')");
    await caller.query('CREATE INDEX by_id ON iris (id)');
    await caller.query(
      "CALL dbms_stats.set_index_stats(NULL, 'by_id', stattab => 'saved', numrows => 5000000000, numblks => 7)",
    );
    expect(await row("CALL dbms_stats.get_index_stats(NULL, 'by_id', stattab => 'saved')")).toMatchObject({
      numrows: '5000000000',
      numlblks: '7',
    });
    expect(await row(`CALL dbms_utility.table_to_comma_uncl('["a", "b"]')`)).toEqual({ tablen: 2, list: 'a,b' });
    await expect(caller.query("CALL dbms_utility.exec_ddl_statement('DROP TABLE iris')")).rejects.toThrow(
      'does not exist',
    );
    await caller.query("CALL dbms_utility.analyze_database('COMPUTE')");
    expect(await row("CALL dbms_stats.get_table_stats(NULL, 'iris')")).toMatchObject({ numrows: '150' });
    const tables =
      "SELECT string_agg(tablename, ' ' ORDER BY tablename) AS names FROM pg_tables WHERE schemaname = 'idax'";
    expect(await row(tables)).toEqual({
      names: 'espalier_messages espalier_messages_rows espalier_requests espalier_requests_rows',
    });
  });
});
