import { createHash } from 'node:crypto';

export const QUEUE_SCHEMA = 'idax';
export const CHANNEL = 'espalier_requests';
/** The `application_name` of a session that takes requests. */
export const WORKER_NAME = 'espalier worker';
/** Starts the comment of everything that `install` creates. Nothing else is ever dropped. */
export const MARK = '[espalier]';

export const versionOf = (sql: string): string => createHash('sha256').update(sql).digest('hex').slice(0, 12);
