import { expect, onTestFinished, test } from 'vitest';
import { blobText } from '../../dist/src/engines/blobs.js';
import { connect } from '../../dist/src/index.js';
import { withDatabase } from '../procedures/support.js';
import { connectTo, rowsOf, served } from '../serve/served.js';
import { startCli } from '../support/cli.js';
import { eventually } from '../support/postgres-sessions.js';
import { select } from '../support/tables.js';
import { outputsOf, resultOf, waitingIn } from './meeting.js';

const PEER = `
  CALL DBMS_LOCK.REQUEST(1);
  CALL DBMS_ALERT.REGISTER('go');
  CALL DBMS_ALERT.SIGNAL('ready', 'locked');
  CALL DBMS_ALERT.WAITONE('go');
  CALL DBMS_PIPE.PACK_MESSAGE('from the peer');
  CALL DBMS_PIPE.SEND_MESSAGE('p');
  CALL DBMS_LOCK.SLEEP(9999);`;

withDatabase('processes', (context) => {
  test('exclude each other and talk, and killing one frees the other', async () => {
    const { db } = context;
    await db.alerts.register({ name: 'ready' });
    const { child } = startCli(['--db', context.url], { input: PEER });
    expect(await outputsOf(db, "DBMS_ALERT.WAITONE('ready', ?, ?)")).toEqual(['locked', 0]);
    expect(await resultOf(db, 'DBMS_LOCK.REQUEST(1, 6, 0, result => ?)')).toBe(1);
    await db.alerts.signal({ name: 'go', message: null });
    await db.pipes.receiveMessage({ pipename: 'p' });
    expect(await resultOf(db, 'DBMS_PIPE.UNPACK_MESSAGE_CHAR(?)')).toBe('from the peer');
    const { outcome } = await waitingIn(db, 'DBMS_LOCK.REQUEST(1, result => ?)');
    child.kill('SIGKILL');
    expect(await outcome).toEqual([0]);
    await eventually(async () => {
      await db.alerts.signal({ name: 'go', message: null });
      return (await select(db, 'SELECT name FROM systools.dbms_alert_info')).flat().join() === 'ready';
    });
  });

  test("the worker's callers talk, and keep their private pipes", async () => {
    await context.serve('--concurrency', '1');
    const [a, b, admin] = await Promise.all([context.caller(), context.caller(), context.caller(context.superuserUrl)]);
    const call = async (client, text) => (await rowsOf(client, `CALL ${text}`))[0];
    await call(a, "dbms_pipe.create_pipe('p')");
    await a.query('CALL dbms_pipe.pack_message_raw($1)', [Buffer.of(0, 92, 255)]);
    await call(b, "dbms_alert.register('x')");
    const receiving = call(b, "dbms_pipe.receive_message('p')");
    for (const item of ['2.5', "'7'", "DATE '2030-01-31'"]) await call(a, `dbms_pipe.pack_message(${item})`);
    await expect(call(admin, "dbms_pipe.receive_message('p', 0)")).rejects.toMatchObject({ code: '42501' });
    expect([await call(a, "dbms_pipe.send_message('p')"), await receiving]).toEqual([[0], [0]]);
    expect(await call(b, 'dbms_pipe.unpack_message_raw()')).toEqual([Buffer.of(0, 92, 255)]);
    expect(await call(b, 'dbms_pipe.unpack_message_number()')).toEqual([2.5]);
    expect(await call(b, 'dbms_pipe.unpack_message_char()')).toEqual(['7']);
    expect(await call(b, 'dbms_pipe.next_item_type()')).toEqual([12]);
    await call(a, "dbms_alert.signal('x', 'hello')");
    expect(await call(b, 'dbms_alert.waitany()')).toEqual(['x', 'hello', 0]);
  });
});

test('the clients of espalier serve meet, and one that vanishes frees its locks', async () => {
  const { url } = await served();
  const client = await connectTo(url);
  const db = await connect(url);
  onTestFinished(() => db.close());
  expect(await rowsOf(client, 'CALL DBMS_LOCK.REQUEST(1, result => ?)')).toEqual([[0]]);
  expect((await db.locks.request({ id: 1, timeout: 0 })).rows).toEqual([{ RESULT: 1 }]);
  expect(await select(db, 'SELECT * FROM SYSTOOLS.DBMS_LOCK_DET')).toEqual([[1, 6, 'H']]);

  await client.query("CALL DBMS_ALERT.REGISTER('x')");
  const alerted = rowsOf(client, "CALL DBMS_ALERT.WAITONE('x', ?, ?)");
  await db.alerts.signal({ name: 'x', message: 'hello' });
  expect(await alerted).toEqual([['hello', 0]]);

  await db.pipes.packMessageRaw({ item: Uint8Array.of(0, 255) });
  await db.pipes.packMessage({ item: 2.5 });
  await db.pipes.sendMessage({ pipename: 'p' });
  await db.pipes.receiveMessage({ pipename: 'p' });
  expect(await resultOf(db, 'DBMS_PIPE.UNPACK_MESSAGE_RAW(?)')).toBe(blobText(Buffer.of(0, 255)));
  expect(await resultOf(db, 'DBMS_PIPE.UNPACK_MESSAGE_NUMBER(?)')).toBe(2.5);

  client.query('CALL DBMS_LOCK.SLEEP(9999)').catch(() => {});
  client.connection.stream.destroy();
  expect(await resultOf(db, 'DBMS_LOCK.REQUEST(1, result => ?)')).toBe(0);
});
