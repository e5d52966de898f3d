import { setTimeout as sleep } from 'node:timers/promises';
import { ClickHouseError } from '@clickhouse/client';
import { EspalierError, messageOf } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import type { Value } from '../types.js';

/** The start of an exception as the server prints it, in the old style or the new. */
export const EXCEPTION = /Code: (\d+)[.,] (?:e\.displayText\(\) = )?DB::\w*Exception: /;

const LONGEST_MESSAGE = 1500;
const REFUSED_LOGIN = [192, 193, 194, 195, 516];
const REFUSED_ACTION = [164, 291, 497];
const LOST_SHARD = [3, 32, 209, 210, 279, 519];
/** A replica lacks the latest rows, or a write has not yet reached enough replicas. */
const REPLICA_BEHIND = [286, 289];
/**
 * A query with a LIMIT may cancel its part on a shard while that is still being sent. The pooled link to the shard is
 * then out of step, and the next query to take it fails, whoever sent it. The server drops the link at that.
 */
const LINK_OUT_OF_STEP = [99, 100, 101, 102];

export const DIRECTORY_EXISTS = '58P02';
export const LINK_DROPPED = '08P01';
export const SESSION_BUSY = '55006';
export const TOO_LARGE_TO_DROP = '55000';

const SQLSTATES: Readonly<Record<number, string>> = {
  6: '22P02',
  46: '42883',
  47: '42703',
  53: '42804',
  57: '42P07',
  60: '42P01',
  62: '42601',
  81: '3F000',
  84: DIRECTORY_EXISTS,
  153: '22012',
  241: '53200',
  359: TOO_LARGE_TO_DROP,
  373: SESSION_BUSY,
};

function exceptionIn(cause: unknown): { code: number; text: string } | undefined {
  if (cause instanceof ClickHouseError) return { code: Number(cause.code), text: cause.message };
  const message = messageOf(cause);
  const found = EXCEPTION.exec(message);
  return found ? { code: Number(found[1]), text: message.slice(found.index + found[0].length) } : undefined;
}

export function translateError(cause: unknown, server: URL): EspalierError {
  if (cause instanceof EspalierError) return cause;
  const exception = exceptionIn(cause);
  if (!exception) {
    const reason = messageOf(cause).trim().slice(0, 200) || (cause as NodeJS.ErrnoException).code;
    const wayOut = 'Check that it is running, and that the URL has its HTTP port (usually 8123, or 8443 with TLS).';
    return new EspalierError(
      'CONNECTION_FAILED',
      `No answer from ClickHouse at ${server.host} (${reason}). ${wayOut}`,
      { cause },
    );
  }
  const { code } = exception;
  const text = exception.text
    .replace(/, e\.what\(\) = .*/s, '')
    .trim()
    .slice(0, LONGEST_MESSAGE);
  if (REFUSED_LOGIN.includes(code)) {
    return new EspalierError('CONNECTION_FAILED', `ClickHouse at ${server.host} refused the login: ${text}`, {
      sqlstate: '28P01',
    });
  }
  if (LOST_SHARD.includes(code)) {
    const message = `A shard of the cluster does not answer, so part of the rows are out of reach. Try again when it is back. ClickHouse says: ${text}`;
    return new EspalierError('CONNECTION_FAILED', message, { cause, sqlstate: '08006' });
  }
  if (REPLICA_BEHIND.includes(code)) return new EspalierError('WRITE_CONFLICT', text, { cause });
  if (LINK_OUT_OF_STEP.includes(code))
    return new EspalierError('WRITE_CONFLICT', text, { cause, sqlstate: LINK_DROPPED });
  if (REFUSED_ACTION.includes(code)) return new EspalierError('PERMISSION_DENIED', text, { cause });
  return new EspalierError('ENGINE_ERROR', text, { sqlstate: SQLSTATES[code], cause });
}

const MOST_ATTEMPTS = 50;

export async function retrying<Result>(
  send: () => Promise<Result>,
  isPassing: (error: EspalierError) => boolean,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof EspalierError && isPassing(error)) || attempt === MOST_ATTEMPTS) throw error;
      await sleep(attempt);
    }
  }
}

/** An old server fails to list its tables or columns if one is dropped or renamed meanwhile, with any of several errors. */
export function queryCatalog(server: Pick<Engine, 'query'>, sql: string): Promise<Value[][]> {
  return retrying(
    () => server.query(sql),
    ({ code }) => code === 'ENGINE_ERROR',
  );
}
