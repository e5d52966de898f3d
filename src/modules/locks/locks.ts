import { createHash } from 'node:crypto';
import type { SessionContext } from '../../routine/context.js';
import type { TypedValue } from '../../routine/sql-types.js';
import { pauseFor, requireSeconds, whileWaiting } from '../waiting.js';
import { HeldLocks, LOCK_MODES } from './held.js';

const STATUS = { granted: 0, timeout: 1, deadlock: 2, badParameter: 3, ownership: 4, badHandle: 5 } as const;
const HANDLES = { first: 1_073_741_824, last: 1_999_999_999 };
const MOST_SECONDS = { timeout: 99_999, sleep: 999_999.999, expiration: 999_999 };

interface LockChange {
  readonly id: TypedValue | null;
  readonly lockmode: number;
  readonly timeout: number;
}

/** A handle follows from its name, so all connections agree on it with no table, no right and no commit. */
export async function handleFor({ engine }: SessionContext, name: string, expiration: number): Promise<string> {
  await engine.coordination();
  requireSeconds('expiration_secs', expiration, MOST_SECONDS.expiration);
  const hash = createHash('sha256').update(name).digest().readUIntBE(0, 6);
  return String(HANDLES.first + (hash % (HANDLES.last - HANDLES.first + 1)));
}

export async function request(context: SessionContext, change: LockChange, endsAtCommit: boolean): Promise<number> {
  await context.engine.coordination();
  return endsAtCommit ? STATUS.badParameter : setMode(context, change, false);
}

export const convert = (context: SessionContext, change: LockChange): Promise<number> => setMode(context, change, true);

export async function release(context: SessionContext, lock: TypedValue | null): Promise<number> {
  const status = await convert(context, { id: lock, lockmode: LOCK_MODES.NL_MODE, timeout: 0 });
  if (status === STATUS.granted) context.session.stateOf(HeldLocks).modes.delete(Number(lock?.value));
  return status;
}

export async function releaseAll(context: SessionContext): Promise<void> {
  for (const id of context.session.stateOf(HeldLocks).modes.keys()) {
    await release(context, { value: id < HANDLES.first ? id : String(id) });
  }
}

export function sleep(context: SessionContext, seconds: number): Promise<void> {
  requireSeconds('seconds', seconds, MOST_SECONDS.sleep);
  return whileWaiting(context, () => pauseFor(seconds, context.signal));
}

/** Text is a handle, and a number is an id. */
function faultOf(lock: TypedValue | null): number | undefined {
  if (lock === null) return STATUS.badParameter;
  const { value, type } = lock;
  const number = /^\d+(\.0*)?$/.test(String(value)) ? Number(value) : Number.NaN;
  const isHandle = typeof value === 'string' && (type === undefined || type.kind === 'text');
  if (isHandle) return number >= HANDLES.first && number <= HANDLES.last ? undefined : STATUS.badHandle;
  return number < HANDLES.first ? undefined : STATUS.badParameter;
}

async function setMode(context: SessionContext, change: LockChange, mustHold: boolean): Promise<number> {
  const { lockmode, timeout } = change;
  const { locks } = await context.engine.coordination();
  const { modes } = context.session.stateOf(HeldLocks);
  const isExclusive = lockmode === LOCK_MODES.X_MODE;
  if (!isExclusive && lockmode !== LOCK_MODES.NL_MODE) return STATUS.badParameter;
  if (timeout < 0 || timeout > MOST_SECONDS.timeout) return STATUS.badParameter;
  const fault = faultOf(change.id);
  if (fault !== undefined) return fault;
  const id = Number(change.id?.value);
  if (modes.has(id) !== mustHold) return STATUS.ownership;
  const wasExclusive = modes.get(id) === LOCK_MODES.X_MODE;
  if (isExclusive && !wasExclusive) {
    const outcome = await whileWaiting(context, () => locks.acquire(id, timeout, context.signal));
    if (outcome !== 'granted') return STATUS[outcome];
  }
  if (wasExclusive && !isExclusive) await locks.release(id);
  modes.set(id, lockmode);
  return STATUS.granted;
}
