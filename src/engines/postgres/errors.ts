import type { DatabaseError } from 'pg';
import { EspalierError, messageOf } from '../../base/errors.js';

/** Told by its shape, since a caller's client may come from another copy of the driver. */
export function isServerError(thrown: unknown): thrown is DatabaseError & { code: string } {
  return thrown instanceof Error && 'severity' in thrown && 'code' in thrown;
}

export function connectionLost(cause: unknown): EspalierError {
  return new EspalierError(
    'CONNECTION_CLOSED',
    `The connection to PostgreSQL was lost (${messageOf(cause)}). Work that was not committed is undone. Connect again.`,
    { sqlstate: '08006', cause },
  );
}

/** The server's message, with the lines that psql would show under it. */
export function fullMessage({ message, detail, hint }: { message?: string; detail?: string; hint?: string }): string {
  return [message, detail && `DETAIL: ${detail}`, hint && `HINT: ${hint}`].filter(Boolean).join('\n');
}

export function translateError(cause: unknown): EspalierError {
  if (cause instanceof EspalierError) return cause;
  if (!isServerError(cause)) return new EspalierError('ENGINE_ERROR', messageOf(cause), { cause });
  const { code: sqlstate } = cause;
  // The server is shutting down, or has ended this session.
  if (/^(57P0|25P0[34])/.test(sqlstate) || cause.severity === 'FATAL') return connectionLost(cause);
  const message = fullMessage(cause);
  switch (sqlstate) {
    case '57014':
      return new EspalierError('CANCELLED', message, { cause });
    case '40001':
    case '40P01':
      return new EspalierError('WRITE_CONFLICT', message, { sqlstate, cause });
    case '42501':
      return new EspalierError('PERMISSION_DENIED', message, { cause });
    default:
      return new EspalierError('ENGINE_ERROR', message, { sqlstate, cause });
  }
}
