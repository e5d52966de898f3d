// What connections need of an engine to exclude each other and to talk.
import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';

export type LockOutcome = 'granted' | 'timeout' | 'deadlock';

export interface ListedLock {
  readonly id: number;
  /** Otherwise a connection waits for it. */
  readonly isHeld: boolean;
}

/** Exclusive locks on 32-bit integers. They outlast transactions, and end with their connection. */
export interface LockSupport {
  /** The connection must not hold the lock already. */
  acquire(id: number, seconds: number, signal?: AbortSignal): Promise<LockOutcome>;
  release(id: number): Promise<void>;
  /** Those of all connections to the database. */
  list(): Promise<ListedLock[]>;
}

export interface PipeMessage {
  readonly body: string;
  /** What it counts for against the size of its pipe. */
  readonly bytes: number;
}

/** Queues by name. No method waits, and each fails as PERMISSION_DENIED on another user's private pipe. */
export interface PipeSupport {
  /** A pipe that exists keeps its messages and its privacy, and can only grow. A public one cannot be made private. */
  create(name: string, capacity: number, isPrivate: boolean): Promise<void>;
  /** Makes a public pipe if there is none, and grows it to `capacity`. Gives `full` if the message must wait for room. */
  offer(name: string, message: PipeMessage, capacity: number): Promise<'sent' | 'full' | 'too large'>;
  /** Takes the oldest message. */
  take(name: string): Promise<string | undefined>;
  purge(name: string): Promise<void>;
  remove(name: string): Promise<void>;
  /** Whether what others do to pipes can reach this connection now. */
  seesOthers(): Promise<boolean>;
}

export interface Coordination {
  readonly locks: LockSupport;
  readonly pipes: PipeSupport;
  /** Makes a table in SYSTOOLS, unless it is there, for short-lived rows that every user may read and change. */
  ensureSharedTable(name: string, definitions: string): Promise<void>;
  /** False in a transaction that reads from one snapshot. */
  seesCommits(): Promise<boolean>;
}

export const alreadyPublic = (pipe: string): EspalierError =>
  new EspalierError(
    'INVALID_PARAMETER',
    `The pipe ${shorten(pipe)} exists and is public. Remove it first, or choose another name.`,
  );
