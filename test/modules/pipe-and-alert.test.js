import { expect, onTestFinished, test } from 'vitest';
import { blobText } from '../../dist/src/engines/blobs.js';
import { connect } from '../../dist/src/index.js';
import { onEngines } from '../support/engines.js';
import { select } from '../support/tables.js';
import { connections, outputsOf, resultOf, waitingIn } from './meeting.js';

const pipe = (db, call) => resultOf(db, `DBMS_PIPE.${call}`);
const alert = (db, call) => outputsOf(db, `DBMS_ALERT.${call}`);
const send = async (db, item, rest = "'p', 0, 8192") => {
  await pipe(db, `PACK_MESSAGE(${item}, ?)`);
  return pipe(db, `SEND_MESSAGE(${rest}, ?)`);
};
const receive = async (db) =>
  (await pipe(db, "RECEIVE_MESSAGE('p', 0, ?)")) === 0 ? pipe(db, 'UNPACK_MESSAGE(?)') : null;

onEngines(['duckdb', 'postgres'], 'DBMS_PIPE', (context) => {
  test('items of each type reach a connection that waits', async () => {
    const [a, b] = await connections(context);
    const { outcome } = await waitingIn(b, "DBMS_PIPE.RECEIVE_MESSAGE('p', result => ?)");
    await a.pipes.packMessage({ item: 'discarded' });
    await a.pipes.resetBuffer();
    for (const item of ["'it''s é'", '2.5', '7', "DATE '2030-01-31'"]) await pipe(a, `PACK_MESSAGE(${item}, ?)`);
    await a.pipes.packMessageRaw({ item: Uint8Array.of(65, 66) });
    expect([await pipe(a, "SEND_MESSAGE('p', result => ?)"), await outcome]).toEqual([0, [0]]);
    await expect(pipe(b, 'UNPACK_MESSAGE_DATE(?)')).rejects.toThrow('of type text, not date');
    const read = [];
    for (const type of ['CHAR', 'NUMBER', 'INT', 'DATE', 'RAW']) {
      read.push(await pipe(b, 'NEXT_ITEM_TYPE(?)'), await pipe(b, `UNPACK_MESSAGE_${type}(?)`));
    }
    expect(read).toEqual([9, "it's é", 6, 2.5, 6, 7, 12, '2030-01-31', 23, blobText(Buffer.from('AB'))]);
    expect(await pipe(b, 'NEXT_ITEM_TYPE(?)')).toBe(0);
    await expect(pipe(b, 'UNPACK_MESSAGE(?)')).rejects.toThrow('No item is left');
    await expect(pipe(a, "SEND_MESSAGE('p')")).rejects.toThrow('no items');
    const names = await Promise.all([a, a, b].map((db) => pipe(db, 'UNIQUE_SESSION_NAME(?)')));
    expect(names.map((name) => name === names[0])).toEqual([true, true, false]);
  });

  test('a pipe keeps its order and its size', async () => {
    const [a, b] = await connections(context);
    expect(await pipe(a, "CREATE_PIPE('p', 6, 0, ?)")).toBe(0);
    await expect(pipe(a, "CREATE_PIPE('p')")).rejects.toThrow('is public');
    const small = "'p', 0.02, 1";
    expect([await send(a, "'one'", small), await send(a, "'two'", small), await send(a, "'six'", small)]).toEqual([
      0, 0, 1,
    ]);
    const { outcome } = await waitingIn(a, "DBMS_PIPE.SEND_MESSAGE('p', 600, 1, ?)");
    expect([await receive(b), await outcome, await receive(b), await receive(b)]).toEqual(['one', [0], 'two', 'six']);
    await expect(send(a, "'too long'", small)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(await send(a, 1)).toBe(0);
    await b.pipes.purge({ pipename: 'p' });
    expect([await receive(b), await send(a, 1)]).toEqual([null, 0]);
    expect([await pipe(b, "REMOVE_PIPE('p', ?)"), await pipe(b, "REMOVE_PIPE('p', ?)"), await receive(b)]).toEqual([
      0,
      0,
      null,
    ]);
    const stop = new AbortController();
    const waiting = await waitingIn(b, "DBMS_PIPE.RECEIVE_MESSAGE('p')", stop.signal);
    stop.abort();
    expect(await waiting.outcome).toMatchObject({ code: 'CANCELLED' });
  });
});

onEngines(['duckdb', 'postgres'], 'DBMS_ALERT', (context) => {
  test('every subscriber gets each committed alert, in order', async () => {
    const [a, b, c] = await connections(context, 3);
    await alert(a, "SIGNAL('x', 'before anyone listens')");
    await expect(alert(b, 'WAITANY(?, ?, ?, 0)')).rejects.toThrow('Call REGISTER first');
    for (const name of ['x', 'x', 'y']) await b.alerts.register({ name });
    await alert(c, "REGISTER('x')");
    await alert(c, 'SET_DEFAULTS(0.01)');
    await expect(alert(c, 'SET_DEFAULTS(0)')).rejects.toThrow('above 0');
    const { outcome } = await waitingIn(c, "DBMS_ALERT.WAITONE('x', ?, ?)");
    for (const ending of ['ROLLBACK', 'COMMIT']) {
      await a.execute('BEGIN');
      await alert(a, `SIGNAL('x', '${ending}')`);
      expect(await alert(b, 'WAITANY(?, ?, ?, 0.02)')).toEqual([null, null, 1]);
      await a.execute(ending);
    }
    expect(await outcome).toEqual(['COMMIT', 0]);
    for (const message of ['NULL', "'second'", "'unread'"]) await alert(a, `SIGNAL('y', ${message})`);
    expect(await alert(b, "WAITONE('y', ?, ?, 0)")).toEqual([null, 0]);
    expect(await alert(b, 'WAITANY(?, ?, ?, 0)')).toEqual(['x', 'COMMIT', 0]);
    expect(await alert(b, 'WAITANY(?, ?, ?, 0)')).toEqual(['y', 'second', 0]);
    await alert(b, "REMOVE('y')");
    expect(await alert(b, 'WAITANY(?, ?, ?, 0)')).toEqual([null, null, 1]);
    await b.execute(context.engine.kind === 'postgres' ? 'BEGIN ISOLATION LEVEL REPEATABLE READ' : 'BEGIN');
    await expect(alert(b, 'WAITANY(?, ?, ?)')).rejects.toThrow('would wait in vain');
    await b.execute('ROLLBACK');
    await alert(b, 'REMOVEALL()');
    await c.close();
    expect(await select(a, 'SELECT * FROM systools.dbms_alert_info')).toEqual([]);
  });
});

onEngines(['postgres'], 'pipes among roles', (context) => {
  test('a private pipe admits only its creator, also under a publication', async () => {
    const { db } = context;
    const other = await connect((await db.database.createRole('other')).url);
    const admin = await connect(db.database.superuserUrl);
    onTestFinished(() => Promise.all([other.close(), admin.close()]));
    await admin.execute('CREATE PUBLICATION everything FOR ALL TABLES');
    expect([await pipe(db, "CREATE_PIPE('p', result => ?)"), await send(db, "'secret'")]).toEqual([0, 0]);
    for (const outsider of [other, admin]) {
      await pipe(outsider, 'PACK_MESSAGE(1, ?)');
      for (const name of ['RECEIVE_MESSAGE', 'SEND_MESSAGE', 'PURGE', 'CREATE_PIPE']) {
        await expect(pipe(outsider, `${name}('p')`)).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
      }
      expect(await pipe(outsider, "REMOVE_PIPE('p', ?)")).toBe(null);
    }
    expect(await select(other, 'SELECT * FROM systools.espalier_pipe_messages')).toEqual([]);
    expect([await receive(db), await pipe(db, "REMOVE_PIPE('p', ?)")]).toEqual(['secret', 0]);
    await other.pipes.resetBuffer();
    expect([await send(other, "'public'"), await receive(db)]).toEqual([0, 'public']);
    await alert(db, "REGISTER('x')");
    await alert(other, "SIGNAL('x', 'hello')");
    expect(await alert(db, "WAITONE('x', ?, ?, 0)")).toEqual(['hello', 0]);
  });
});

onEngines(['clickhouse'], 'pipes and alerts', (context) => {
  test('are refused by name', async () => {
    await expect(pipe(context.db, 'PACK_MESSAGE(1)')).rejects.toThrow(/ClickHouse .* DBMS_PIPE/);
    await expect(alert(context.db, "SIGNAL('x', 'y')")).rejects.toThrow(/ClickHouse .* DBMS_ALERT/);
  });
});
