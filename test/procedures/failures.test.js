import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { install } from '../../dist/src/server/procedures/installation.js';
import { loadDataset } from '../support/datasets.js';
import { postgresEngines } from '../support/engines/postgres.js';
import { describeEach } from '../support/engines.js';
import { barrier, eventually, openClient } from '../support/postgres-sessions.js';
import { PASSWORD, runSql, startCluster, urlWith } from '../support/servers/postgres-cluster.js';
import { failure } from '../support/tables.js';
import { BEFORE_LAST_WRITE, startWorker, train, withDatabase } from './support.js';

withDatabase('failures', (context) => {
  /** A call that has written most of its model, and is held up there. */
  async function halfDoneCall(setting = '') {
    const worker = await context.serve();
    const caller = await context.caller();
    await caller.query(setting);
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const failed = failure(caller.query(train()));
    const [workerPid] = await stop.reached();
    const expectUndone = async () => {
      await stop.left();
      await stop.release();
      await context.expectNothingWritten();
    };
    return { worker, workerPid, caller, failed, expectUndone };
  }

  test('with no worker, the error says how to start one', async () => {
    await install(context.url);
    const error = await failure((await context.caller()).query(train()));
    const command = `espalier worker --db postgres://gardener@HOST${new URL(context.url).pathname}`;
    expect(error).toMatchObject({ code: '55000', message: expect.stringContaining(command) });
  });

  test.for(['SIGKILL', 'SIGTERM'])('a worker ended by %s fails the call and leaves nothing', async (signal) => {
    const { worker, caller, failed, expectUndone } = await halfDoneCall();
    worker.child.kill(signal);
    expect(await failed).toMatchObject({ code: '58000', message: expect.stringContaining('rolled back') });
    await expectUndone();
    expect((await worker.finished).status).toBe(signal === 'SIGTERM' ? 0 : null);
    await startWorker(context.url);
    await caller.query(train());
  });

  test("the end of the call's own session fails that call alone", async () => {
    const { workerPid, caller, failed, expectUndone } = await halfDoneCall();
    await context.db.query(`SELECT pg_terminate_backend(${workerPid})`);
    expect((await failed).code).toBe('58000');
    await expectUndone();
    await caller.query(train());
  });

  test('a caller that cancels stops the work', async () => {
    const { caller, failed, expectUndone } = await halfDoneCall();
    await context.db.query(`SELECT pg_cancel_backend(${caller.processID})`);
    expect((await failed).code).toBe('57014');
    await expectUndone();
    await caller.query(train());
  });

  test.for(['notice', 'error'])('a caller that vanishes stops the work, with client_min_messages=%s', async (level) => {
    const { worker, caller, failed, expectUndone } = await halfDoneCall(`SET client_min_messages = ${level}`);
    caller.connection.stream.destroy();
    await failed;
    await expectUndone();
    await eventually(() => worker.log().includes('DECTREE for gardener: CANCELLED'));
  });

  test('a request that is cancelled while it waits its turn never runs', async () => {
    const worker = await context.serve('--concurrency', '1');
    const [first, second] = [await context.caller(), await context.caller()];
    const stop = await barrier(context, BEFORE_LAST_WRITE);
    const held = first.query(train());
    await stop.reached();
    const failed = failure(second.query("CALL idax.drop_model('model=m')"));
    await eventually(async () => (await context.db.query('TABLE idax.espalier_requests')).rows.length === 2);
    await context.db.query(`SELECT pg_cancel_backend(${second.processID})`);
    await failed;
    await stop.release();
    await held;
    expect((await second.query("CALL idax.model_exists('model=m')")).rows).toEqual([{ model_exists: true }]);
    expect(worker.log()).not.toContain('DROP_MODEL');
  });
});

describeEach(postgresEngines.slice(0, 1), 'a server of its own on $name', ({ bin }) => {
  test('the worker outlasts a restart of the database, and logs no password', async () => {
    const cluster = await startCluster(bin);
    onTestFinished(cluster.stop);
    await runSql(cluster.url, `CREATE ROLE app LOGIN PASSWORD '${PASSWORD}'`, 'ALTER DATABASE postgres OWNER TO app');
    const url = urlWith(cluster.url, { role: 'app' });
    const db = await connect(url);
    await loadDataset(db, 'iris').finally(() => db.close());
    await install(url);
    const worker = await startWorker(url);

    await cluster.restart();
    await eventually(() => worker.log().match(/Ready/g).length === 2);
    expect((await (await openClient(url)).query(train())).rows).toEqual([{ numnodes: '7' }]);
    expect(worker.log()).toContain('Reconnecting');
    expect(worker.log()).not.toContain(PASSWORD);
  });
});
