import { createHash } from 'node:crypto';

export const QUEUE_SCHEMA = 'idax';
export const CHANNEL = 'espalier_requests';
/** The `application_name` of a session that takes requests. */
export const WORKER_NAME = 'espalier worker';
/** Starts the `application_name` with which a worker opens a session for calls or jobs. */
export const CALL_NAME = 'espalier call';
/** The setting in which a caller's session keeps the last error that it got from a worker, as JSON. */
export const LAST_ERROR = 'espalier.last_error';
/** The first key of the advisory lock by which a caller's session shows that it lives. The second is its token. */
export const SESSION_LOCK_CLASS = 0x45535053;
export const SESSION_LOCKS = `pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND classid = ${SESSION_LOCK_CLASS}`;
/** Starts the comment of everything that `install` creates. Nothing else is ever dropped. */
export const MARK = '[espalier]';

export const versionOf = (sql: string): string => createHash('sha256').update(sql).digest('hex').slice(0, 12);
