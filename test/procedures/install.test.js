import { expect, test } from 'vitest';
import { procedures, routines } from '../../dist/src/index.js';
import { install, uninstall } from '../../dist/src/server/procedures/installation.js';
import { runCli } from '../support/cli.js';
import { barrier, grantsIn } from '../support/postgres-sessions.js';
import { failure, select } from '../support/tables.js';
import { BEFORE_LAST_WRITE, train, withDatabase } from './support.js';

withDatabase('installing', (context) => {
  const installed = async () => {
    const sql = "SELECT upper(pronamespace::regnamespace || '.' || proname) FROM pg_proc WHERE prokind = 'p'";
    return (await select(context.db, sql)).flat().sort();
  };

  test('every routine becomes a procedure, repeatably, and uninstall takes them away', async () => {
    const schemas = () => select(context.db, "SELECT nspname FROM pg_namespace WHERE nspname <> 'sysstat' ORDER BY 1");
    const before = await schemas();
    const declared = [...routines, ...procedures]
      .filter((each) => !each.needsCallersConnection)
      .filter(({ module }) => !['DBMS_RANDOM', 'DBMS_LOB', 'UTL_RAW'].includes(module))
      .map(({ module, name }) => `${module}.${name}`);
    for (let run = 0; run < 2; run++) {
      expect(await runCli(['install', '--db', context.url])).toMatchObject({ status: 0, stdout: '' });
      expect(await installed()).toEqual(declared.sort());
    }
    expect(await select(context.db, 'SELECT proname FROM pg_proc WHERE prosecdef')).toEqual([]);
    for (let run = 0; run < 2; run++) expect((await runCli(['uninstall', '--db', context.url])).status).toBe(0);
    expect(await schemas()).toEqual(before);
    const { status, stderr } = await runCli(['worker', '--db', context.url]);
    expect([status, stderr]).toEqual([1, expect.stringContaining('Run espalier install first')]);
  });

  test("uninstall leaves models and the user's own procedures, even in idax", async () => {
    await install(context.url);
    await context.db.query(`${train()}; ${train('idax.inner')}; CREATE PROCEDURE idax.mine() AS '' LANGUAGE sql`);
    expect((await uninstall(context.url)).keptSchemas).toEqual(['idax']);
    expect(await installed()).toEqual(['IDAX.MINE']);
    for (const model of ['m', 'idax.inner']) expect((await context.db.printModel({ model })).rows).toHaveLength(7);
  });

  test('a call in progress outlasts install, and holds off uninstall', async () => {
    await context.serve();
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const call = (await context.caller()).query(train());
    await stop.reached();
    await install(context.url);
    expect((await failure(uninstall(context.url))).message).toContain('Calls are in progress');
    await stop.release();
    expect((await call).rows).toEqual([{ numnodes: '7' }]);
  });

  test('install mends a procedure that was changed, and drops one that this version lacks', async () => {
    await install(context.url);
    const sources = () => select(context.db, "SELECT prosrc FROM pg_proc WHERE prokind = 'p' ORDER BY 1");
    const before = await sources();
    await context.db.query(`
      CREATE OR REPLACE PROCEDURE idax.help(parameter_string text = '', INOUT result text = '') AS 'BEGIN END' LANGUAGE plpgsql;
      CREATE PROCEDURE idax.retired() AS '' LANGUAGE sql; COMMENT ON PROCEDURE idax.retired IS '[espalier] Gone.'`);
    await install(context.url);
    expect(await sources()).toEqual(before);
  });

  test('a role that may not install is told what it needs', async () => {
    const { url } = await context.createRole('admin');
    await context.db.query(grantsIn(await failure(install(url))));
    await install(url);
    expect((await failure(install(context.url))).message).toMatch(/Schema idax belongs to admin/);
  });
});

test('the commands need a PostgreSQL URL', async () => {
  const { status, stderr } = await runCli(['install', '--db', ':memory:']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('needs --db postgres://')]);
});
