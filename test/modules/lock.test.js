import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';
import { connections, outputsOf, resultOf, waitingIn } from './meeting.js';

const request = (db, lock, more = 'timeout => 0') => resultOf(db, `DBMS_LOCK.REQUEST(${lock}, ${more}, result => ?)`);
const release = (db, lock) => resultOf(db, `DBMS_LOCK.RELEASE(${lock}, ?)`);
const convert = (db, mode) => resultOf(db, `DBMS_LOCK.CONVERT(1, DBMS_LOCK.${mode}, 0, ?)`);
const waitFor = (db, lock, signal) => waitingIn(db, `DBMS_LOCK.REQUEST(${lock}, result => ?)`, signal);

onEngines(['duckdb', 'postgres'], 'DBMS_LOCK', (context) => {
  test('a lock excludes others, through a rollback, until it is released or its holder closes', async () => {
    const [a, b] = await connections(context);
    await a.execute('BEGIN');
    expect([await request(a, 1), await request(a, 1)]).toEqual([0, 4]);
    await a.execute('ROLLBACK');
    await b.execute('BEGIN');
    expect([await request(b, 1), await request(b, 1, 'timeout => 0.05'), await release(b, 1)]).toEqual([1, 1, 4]);
    expect(await request(b, 2)).toBe(0);
    await b.execute('COMMIT');
    const first = await waitFor(b, 1);
    expect([await release(a, 1), await first.outcome]).toEqual([0, [0]]);
    const second = await waitFor(a, 2);
    await b.close();
    expect(await second.outcome).toEqual([0]);
  });

  test('a name has one handle, and NL_MODE excludes nobody', async () => {
    const [a, b] = await connections(context);
    const handleOf = async (db, lockname) => (await db.locks.allocateUnique({ lockname })).rows[0].LOCKHANDLE;
    const handle = await handleOf(a, 'nightly');
    expect(await handleOf(b, 'nightly')).toBe(handle);
    expect(await handleOf(b, 'weekly')).not.toBe(handle);
    expect([await request(a, `'${handle}'`), await request(b, `lockhandle => '${handle}'`)]).toEqual([0, 1]);
    expect([await convert(a, 'X_MODE'), await request(a, 1, '1'), await request(b, 1)]).toEqual([4, 0, 0]);
    expect([await convert(a, 'X_MODE'), await convert(b, 'NL_MODE'), await convert(a, 'X_MODE')]).toEqual([1, 0, 0]);
    expect(await convert(b, 'X_MODE')).toBe(1);
  });

  test('SYSTOOLS.DBMS_LOCK_DET lists the locks of all connections', async () => {
    const [a, b] = await connections(context);
    expect(await select(b, 'SELECT * FROM SYSTOOLS.DBMS_LOCK_DET')).toEqual([]);
    await Promise.all([request(a, 7), request(b, 8, '1')]);
    expect(await select(b, 'SELECT d.lock_id, lock_mode, flag FROM systools.dbms_lock_det d ORDER BY 1')).toEqual([
      [7, 6, 'H'],
      [8, 1, 'H'],
    ]);
  });

  test('bad arguments have their statuses', async () => {
    const { db } = context;
    for (const id of [-1, 1.5, 1073741824, 'NULL'])
      expect([await request(db, id), await release(db, id)]).toEqual([3, 3]);
    for (const more of ['4', '6, -1', '6, 0, TRUE']) expect(await request(db, 1, more)).toBe(3);
    expect([await request(db, "'none'"), await release(db, "'2000000000'")]).toEqual([5, 5]);
  });

  test('one side of a deadlock is told, and a cancelled wait takes nothing', async () => {
    const [a, b] = await connections(context);
    await Promise.all([request(a, 1), request(b, 2)]);
    const stop = new AbortController();
    const { outcome } = await waitFor(a, 2, stop.signal);
    stop.abort();
    expect(await outcome).toMatchObject({ code: 'CANCELLED' });
    const cross = async (db, wanted, held) => {
      const status = await request(db, wanted, '6');
      await release(db, held);
      return status;
    };
    expect((await Promise.all([cross(a, 2, 1), cross(b, 1, 2)])).sort()).toEqual([0, 2]);
  });
});

onEveryEngine('DBMS_LOCK.SLEEP', (context) => {
  test('keeps fractions, and can be cancelled', async () => {
    let isOver = false;
    const onWait = (isWaiting) => isWaiting && setTimeout(() => (isOver = true), 100);
    await outputsOf(context.db, 'DBMS_LOCK.SLEEP(0.2)', { onWait });
    expect(isOver).toBe(true);
    const stop = new AbortController();
    const { outcome } = await waitingIn(context.db, 'DBMS_LOCK.SLEEP(9999)', stop.signal);
    stop.abort();
    expect(await outcome).toMatchObject({ code: 'CANCELLED' });
    await expect(outputsOf(context.db, 'DBMS_LOCK.SLEEP(-1)')).rejects.toThrow('seconds must be from 0');
  });
});

onEngines(['clickhouse'], 'DBMS_LOCK', (context) => {
  test('is refused by name', async () => {
    await expect(request(context.db, 1)).rejects.toThrow(/REQUEST: ClickHouse .* DBMS_LOCK/);
  });
});
