import { cancelled, EspalierError, messageOf } from '../../base/errors.js';

/** DuckDB reports errors as text alone. The first pattern that matches gives the SQLSTATE. */
const SQLSTATE_PATTERNS: readonly [RegExp, string][] = [
  [/Current transaction is aborted/, '25P02'],
  [/^(IO|TransactionContext|FATAL) Error.*(No space left on device|Disk quota exceeded|File too large)/s, '53100'],
  [/^Parser Error/, '42601'],
  [/^Catalog Error.*already exists/, '42P07'],
  [/^Catalog Error: (Table|View) with/, '42P01'],
  [/^Catalog Error.*Function with/, '42883'],
  [/^Catalog Error/, '42704'],
  [/^Binder Error: Referenced column/, '42703'],
  [/^Binder Error/, '42000'],
  [/^Constraint Error.*[Dd]uplicate key/, '23505'],
  [/^Constraint Error: NOT NULL/, '23502'],
  [/^Constraint Error/, '23000'],
  [/^Conversion Error/, '22P02'],
  [/^Out of Range Error/, '22003'],
  [/^Permission Error|configuration has been locked/, '42501'],
  [/^Invalid Input Error.*read-only mode/, '25006'],
  [/^Invalid Input Error/, '22023'],
  [/^TransactionContext Error.*read-only/, '25006'],
  [/^TransactionContext Error/, '25000'],
  [/^Not implemented Error/, '0A000'],
  [/^Out of Memory Error/, '53200'],
  [/^IO Error/, '58030'],
];

export function translateError(cause: unknown): EspalierError {
  if (cause instanceof EspalierError) return cause;
  const message = messageOf(cause).replace(/^Failed to extract statements: /, '');
  if (/^INTERRUPT Error/.test(message)) return cancelled();
  if (/^TransactionContext Error.*conflict/i.test(message))
    return new EspalierError('WRITE_CONFLICT', message, { cause });
  const sqlstate = SQLSTATE_PATTERNS.find(([pattern]) => pattern.test(message))?.[1];
  return new EspalierError('ENGINE_ERROR', message, { sqlstate, cause });
}
