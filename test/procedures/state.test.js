import { expect, test } from 'vitest';
import { eventually } from '../support/postgres-sessions.js';
import { select } from '../support/tables.js';
import { startWorker, train, withDatabase } from './support.js';

const call = async (client, text) => (await client.query(`CALL ${text}`)).rows[0];
const lock = async (client, id, timeout = 0) => (await call(client, `dbms_lock.request(${id}, 6, ${timeout})`)).result;

withDatabase("a caller's state", (context) => {
  const waits = async () =>
    (
      await select(
        context.db,
        'SELECT 1 FROM pg_locks WHERE NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())',
      )
    ).length;

  test('lasts as long as its session, and its locks and waits take no slot', async () => {
    await context.serve('--concurrency', '1');
    const [a, b, c] = await Promise.all([context.caller(), context.caller(), context.caller()]);
    const { lockhandle } = await call(a, "dbms_lock.allocate_unique('nightly')");
    expect([await lock(a, `'${lockhandle}'`), await lock(a, 1), await lock(a, 1), await lock(b, 1)]).toEqual([
      0, 0, 4, 1,
    ]);
    expect(await call(b, 'dbms_lock.release(1)')).toEqual({ result: 4 });
    const waiting = lock(b, `'${lockhandle}'`, 600);
    await eventually(waits);
    await c.query(train());
    await a.end();
    expect(await waiting).toBe(0);

    const cancelled = lock(c, `'${lockhandle}'`, 600).catch((error) => error);
    await eventually(waits);
    await context.db.execute(`SELECT pg_cancel_backend(${c.processID})`);
    expect(await cancelled).toMatchObject({ code: '57014' });
    await b.query('DISCARD ALL');
    expect(await lock(c, `'${lockhandle}'`, 600)).toBe(0);
  });

  test('holds the labels of DBMS_APPLICATION_INFO', async () => {
    await context.serve();
    const [a, b] = await Promise.all([context.caller(), context.caller()]);
    await call(a, "dbms_application_info.set_client_info('accounts')");
    expect(await call(a, 'dbms_application_info.read_client_info()')).toEqual({ client_info: 'accounts' });
    expect(await call(b, 'dbms_application_info.read_client_info()')).toEqual({ client_info: '' });
  });

  test('stays with one worker and one role, and its loss is told', async () => {
    const first = await context.serve();
    const a = await context.caller(context.superuserUrl);
    const b = await context.caller();
    await call(a, 'dbms_output.enable()');
    await call(a, "dbms_output.put_line('mine')");
    await startWorker(context.url);
    for (let turn = 0; turn < 5; turn++) await call(a, "dbms_output.put_line('more')");
    expect(await call(b, 'dbms_output.get_line()')).toEqual({ line: null, status: 1 });
    await a.query('SET ROLE gardener');
    expect(await call(a, 'dbms_output.get_line()')).toEqual({ line: null, status: 1 });
    await a.query('RESET ROLE');
    expect((await call(a, 'dbms_output.get_lines()')).lines).toEqual(['mine', ...Array(5).fill('more')]);

    expect(await lock(a, 1)).toBe(0);
    first.child.kill('SIGKILL');
    await first.finished;
    a.notices.length = 0;
    expect(await lock(a, 1, 600)).toBe(0);
    expect(a.notices.join()).toContain("none of this session's earlier state");
  });
});
