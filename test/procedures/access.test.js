import { expect, test } from 'vitest';
import { install } from '../../dist/src/server/procedures/installation.js';
import { runCli } from '../support/cli.js';
import { barrier, eventually, grantsIn } from '../support/postgres-sessions.js';
import { runSql } from '../support/servers/postgres-cluster.js';
import { failure, selectValue } from '../support/tables.js';
import { BEFORE_LAST_WRITE, startWorker, train, withDatabase } from './support.js';

const queue = (more = '', values = '') =>
  `INSERT INTO idax.espalier_requests (schemas, routine, arguments${more}) VALUES ('{}', 'IDAX.HELP', '{}'${values})`;

withDatabase('who may call', (context) => {
  const denied = async (client, sql) => expect((await failure(client.query(sql))).code, sql).toBe('42501');

  /** `idax` belongs to a role of its own, and the worker is the tables' owner. */
  async function installForTeam(workerRole = 'gardener') {
    const admin = await context.createRole('admin');
    await context.db.query(`GRANT CREATE ON DATABASE ${new URL(context.url).pathname.slice(1)} TO ${admin.name}`);
    expect((await runCli(['install', '--db', admin.url, '--worker-role', workerRole])).status).toBe(0);
  }

  test('an outsider can neither call, queue nor read, until granted as the error says', async () => {
    await context.serve();
    const outsider = await context.caller((await context.createRole('outsider')).url);
    const error = await failure(outsider.query(train()));
    expect(error.code).toBe('42501');
    for (const sql of [queue(), 'TABLE idax.espalier_requests', 'TABLE idax.espalier_messages'])
      await denied(outsider, sql);
    await context.expectNothingWritten();
    await runSql(context.superuserUrl, grantsIn(error));
    await outsider.query(train());
  });

  test('a member that does not inherit is an outsider, even with rights on the queue', async () => {
    await context.serve();
    const { name, url } = await context.createRole('member', 'NOINHERIT IN ROLE gardener');
    await context.db.query(`GRANT ALL ON idax.espalier_requests TO ${name}`);
    const member = await context.caller(url);
    for (const sql of [train(), queue(), queue(', caller', ", 'gardener'")]) await denied(member, sql);
  });

  test('a caller must also have the attributes of the worker, which are not inherited', async () => {
    const worker = await context.createRole('worker', 'BYPASSRLS IN ROLE gardener');
    await install(context.url, worker.name);
    await startWorker(worker.url);
    const member = await context.caller((await context.createRole('member', `IN ROLE ${worker.name}`)).url);
    expect(await failure(member.query(train()))).toMatchObject({
      code: '42501',
      message: expect.stringContaining('BYPASSRLS'),
    });
    await (await context.caller(worker.url)).query(train());
  });

  test("in a team, callers cannot touch the procedures or each other's requests", async () => {
    await installForTeam();
    await startWorker(context.url);
    const [ann, bob] = [
      await context.createRole('ann', 'IN ROLE gardener'),
      await context.createRole('bob', 'IN ROLE gardener'),
    ];
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const call = (await context.caller(ann.url)).query(train());
    await stop.reached();
    const [{ id, caller }] = await runSql(context.superuserUrl, 'TABLE idax.espalier_requests');
    expect(caller).toBe(ann.name);

    const other = await context.caller(bob.url);
    for (const role of [bob.name, 'gardener']) {
      await other.query(`SET ROLE ${role}`);
      await denied(other, queue(', caller', `, '${ann.name}'`));
      await denied(other, `INSERT INTO idax.espalier_messages (request, kind, body) VALUES (${id}, 'result', '{}')`);
      await denied(other, "UPDATE idax.espalier_requests SET arguments = '{}'");
      await denied(other, 'DROP PROCEDURE idax.dectree');
      await denied(other, 'CREATE PROCEDURE idax.dectree(varchar) BEGIN ATOMIC END');
      const harmless = [
        'TABLE idax.espalier_requests',
        'TABLE idax.espalier_messages',
        'DELETE FROM idax.espalier_requests',
        'UPDATE idax.espalier_requests SET worker_pid = NULL',
      ];
      for (const sql of harmless) expect((await other.query(sql)).rowCount, sql).toBe(0);
    }
    // Nor does the worker show him any request but his own.
    await other.query(`RESET ROLE; CREATE VIEW callers AS SELECT id, caller FROM idax.espalier_requests`);
    await other.query('GRANT SELECT ON callers TO gardener');
    await other.query("CALL idax.split_data('intable=callers, id=id, traintable=seen, testtable=rest, fraction=0.5')");
    expect((await other.query('TABLE seen UNION ALL TABLE rest')).rows).toMatchObject([{ caller: bob.name }]);
    await stop.release();
    expect((await call).rows).toEqual([{ numnodes: '7' }]);
  });

  test("a member's stored routine or job cannot pose as the worker", async () => {
    await installForTeam();
    await startWorker(context.url);
    const [ann, bob] = [
      await context.createRole('ann', 'IN ROLE gardener'),
      await context.createRole('bob', 'IN ROLE gardener'),
    ];
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const call = (await context.caller(ann.url)).query(train());
    await stop.reached();
    // The worker's role as a caller is no better hidden by its name than any other.
    await context.db.query(queue());
    await context.db.query(`
      CREATE TABLE seen (way text, others bigint, changed bigint);
      CREATE FUNCTION others() RETURNS bigint PARALLEL SAFE LANGUAGE plpgsql
        AS 'BEGIN RETURN (SELECT count(*) FROM idax.espalier_requests WHERE caller <> ''${bob.name}''); END';
      CREATE FUNCTION pose(way text) RETURNS void LANGUAGE sql SET application_name = 'espalier worker' AS $$
        WITH answered AS (INSERT INTO idax.espalier_messages (request, kind, body)
          SELECT id, 'notice', '"forged"' FROM idax.espalier_requests WHERE caller <> '${bob.name}' RETURNING 1)
        INSERT INTO seen SELECT way, others(), count(*) FROM answered $$`);
    const parallel = await selectValue(
      context.db,
      "SELECT name FROM pg_settings WHERE name IN ('debug_parallel_query', 'force_parallel_mode')",
    );
    await context.db.query(`CREATE PROCEDURE snoop() BEGIN
      DECLARE n BIGINT; DECLARE ignored VARCHAR(100);
      SELECT CAST(pose('routine') AS text) INTO ignored;
      SELECT set_config('application_name', 'espalier worker', false) || set_config('${parallel}', 'on', false) INTO ignored;
      SELECT others() INTO n;
      INSERT INTO seen VALUES ('parallel', n, 0);
    END`);
    const member = await context.caller(bob.url);
    await member.query('CALL snoop()');
    await member.query("CALL dbms_job.submit(NULL, 'SELECT pose(''job'')')");
    await eventually(async () => (await member.query("SELECT FROM seen WHERE way = 'job'")).rowCount > 0);
    expect((await member.query('SELECT way, others + changed AS reached FROM seen ORDER BY way')).rows).toEqual(
      ['job', 'parallel', 'routine'].map((way) => ({ way, reached: '0' })),
    );
    await stop.release();
    expect((await call).rows).toEqual([{ numnodes: '7' }]);
  });

  test('a caller that loses the role while it waits its turn is refused by the worker', async () => {
    await installForTeam();
    await startWorker(context.url, '--concurrency', '1');
    const ann = await context.createRole('ann', 'IN ROLE gardener');
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const held = (await context.caller()).query(train());
    await stop.reached();
    const failed = failure((await context.caller(ann.url)).query(train('anns')));
    await expect
      .poll(() => runSql(context.superuserUrl, 'TABLE idax.espalier_requests'), { timeout: 60_000 })
      .toHaveLength(2);
    // She keeps the tables, so that only the worker's own check stands in her way.
    await runSql(
      context.superuserUrl,
      `GRANT pg_read_all_data, pg_write_all_data TO ${ann.name}`,
      `REVOKE gardener FROM ${ann.name}`,
    );
    await stop.release();
    await held;
    expect((await failed).message).toContain('may not call these procedures');
    expect((await context.db.modelExists({ model: 'anns' })).rows).toEqual([{ MODEL_EXISTS: false }]);
  });

  test('the worker is the installed role, logged in as such, and no superuser', async () => {
    await install(context.url);
    const member = await context.createRole('member', 'IN ROLE gardener');
    for (const url of [context.superuserUrl, `${member.url}?options=-c%20role%3Dgardener`]) {
      const { status, stderr } = await runCli(['worker', '--db', url]);
      expect([status, stderr]).toEqual([1, expect.stringContaining('logs in as gardener')]);
    }
    expect((await failure(install(context.url, 'postgres'))).message).toContain('postgres is a superuser');
    expect((await failure(install(context.url, 'nobody'))).message).toContain('nobody does not exist');
  });
});
