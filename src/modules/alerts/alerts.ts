// Alerts are rows, so they arrive when their transaction commits. A subscription is a row without a signal.
import { randomInt, randomUUID } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import type { Engine } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import { BIGINT, INTEGER, VARCHAR } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { definitionsOf, isInSystools, SYSTOOLS } from '../systools.js';
import { poll } from '../waiting.js';
import { AlertSubscriber } from './subscriber.js';

const ALERTS_NAME = 'dbms_alert_info';
const ALERTS = `${SYSTOOLS}.${ALERTS_NAME}`;
const LAYOUT = { name: VARCHAR, sid: INTEGER, place: BIGINT, signal_id: VARCHAR, message: VARCHAR };
const IS_SUBSCRIPTION = 'signal_id IS NULL';

export interface ReceivedAlert {
  readonly name: string | null;
  readonly message: string | null;
  readonly status: number;
}

/** It also fails on an engine that has no alerts. */
async function subscriberOf({ engine, session }: SessionContext): Promise<AlertSubscriber> {
  await engine.coordination();
  return session.stateOf(AlertSubscriber);
}

const rowsOf = ({ dialect }: Engine, sid: number, name: string | undefined): string =>
  `${ALERTS} WHERE sid = ${sid}${name === undefined ? '' : ` AND name = ${dialect.text(name)}`}`;

async function isSubscribed(engine: Engine, sid: number, name: string | undefined): Promise<boolean> {
  // A rollback may have taken the table with it.
  if (!(await isInSystools(engine, ALERTS_NAME))) return false;
  return (await engine.query(`SELECT 1 FROM ${rowsOf(engine, sid, name)} AND ${IS_SUBSCRIPTION}`)).length > 0;
}

/** Deletes the rows of connections that have ended. In the caller's transaction, losing a race to do so would fail it. */
async function forgetDead(engine: Engine): Promise<void> {
  if (await engine.inTransaction()) return;
  const { locks } = await engine.coordination();
  // Read first: whoever wrote one of these had its lock by then.
  const sids = (await engine.query(`SELECT DISTINCT sid FROM ${ALERTS} WHERE sid IS NOT NULL`)).flat().map(Number);
  const living = new Set((await locks.list()).map(({ id }) => id));
  const dead = sids.filter((sid) => !living.has(sid));
  if (dead.length > 0)
    await retryingConflicts(engine, () => engine.query(`DELETE FROM ${ALERTS} WHERE sid IN (${dead})`));
}

export async function register(context: SessionContext, name: string): Promise<void> {
  const { engine } = context;
  const subscriber = await subscriberOf(context);
  const coordination = await engine.coordination();
  await coordination.ensureSharedTable(ALERTS_NAME, definitionsOf(engine, LAYOUT));
  await forgetDead(engine);
  while (subscriber.sid === undefined) {
    const sid = -randomInt(1, 2 ** 31);
    if ((await coordination.locks.acquire(sid, 0)) === 'granted') subscriber.sid = sid;
  }
  const { sid } = subscriber;
  if (await isSubscribed(engine, sid, name)) return;
  await retryingConflicts(engine, async () => {
    // A signal may have been committed after an earlier subscription had ended.
    await engine.query(`DELETE FROM ${rowsOf(engine, sid, name)}`);
    await engine.query(`INSERT INTO ${ALERTS} (name, sid) VALUES (${engine.dialect.text(name)}, ${sid})`);
  });
}

/** Without a name, it ends all subscriptions. */
export async function remove(context: SessionContext, name?: string): Promise<void> {
  const { engine } = context;
  const { sid } = await subscriberOf(context);
  if (sid === undefined || !(await isSubscribed(engine, sid, name))) return;
  await engine.query(`DELETE FROM ${rowsOf(engine, sid, name)}`);
}

export async function leave({ engine }: SessionContext, sid: number): Promise<void> {
  await (await engine.coordination()).locks.release(sid);
  await forgetDead(engine);
}

export async function setSensitivity(context: SessionContext, seconds: number): Promise<void> {
  if (seconds <= 0) throw new EspalierError('INVALID_PARAMETER', `sensitivity must be above 0, but is ${seconds}.`);
  (await subscriberOf(context)).sensitivity = seconds;
}

export async function signal({ engine }: SessionContext, name: string, message: string | null): Promise<void> {
  await engine.coordination();
  if (!(await isInSystools(engine, ALERTS_NAME))) return;
  const { text } = engine.dialect;
  await forgetDead(engine);
  await engine.query(`
    INSERT INTO ${ALERTS} (name, sid, place, signal_id, message)
    SELECT name, sid, (SELECT COALESCE(max(place), 0) + 1 FROM ${ALERTS}), '${randomUUID()}', ${message === null ? 'NULL' : text(message)}
    FROM ${ALERTS} WHERE name = ${text(name)} AND ${IS_SUBSCRIPTION}`);
}

/** Takes the oldest alert of this name, or of any. */
export async function wait(context: SessionContext, timeout: number, name?: string): Promise<ReceivedAlert> {
  const { engine } = context;
  const { sid, sensitivity } = await subscriberOf(context);
  if (sid === undefined || !(await isSubscribed(engine, sid, name))) {
    const wanted = name === undefined ? 'any alert' : `the alert ${shorten(name)}`;
    throw new EspalierError(
      'INVALID_PARAMETER',
      `This connection has not subscribed to ${wanted}. Call REGISTER first.`,
    );
  }
  const own = rowsOf(engine, sid, name);
  const look = async (): Promise<ReceivedAlert | undefined> => {
    const [row] = await engine.query(`
      SELECT signal_id, name, message FROM ${own} AND NOT ${IS_SUBSCRIPTION}
        AND name IN (SELECT name FROM ${own} AND ${IS_SUBSCRIPTION})
      ORDER BY place LIMIT 1`);
    if (!row) return undefined;
    await engine.query(`DELETE FROM ${own} AND signal_id = ${engine.dialect.text(String(row[0]))}`);
    return { name: String(row[1]), message: row[2] === null ? null : String(row[2]), status: 0 };
  };
  const { seesCommits } = await engine.coordination();
  const alert = await poll(context, { timeout, longestPause: sensitivity, look, canChange: seesCommits });
  return alert ?? { name: null, message: null, status: 1 };
}
