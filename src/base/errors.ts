/** Every error code, with the SQLSTATE that SQL clients see. Codes are stable; docs/reference/errors.md explains each. */
export const SQLSTATES = {
  SYNTAX_ERROR: '42601',
  UNKNOWN_ROUTINE: '42884',
  UNKNOWN_PARAMETER: '22023',
  REPEATED_PARAMETER: '22023',
  MISSING_PARAMETER: '22023',
  INVALID_PARAMETER: '22023',
  AMBIGUOUS_NAME: '42702',
  SCHEMA_NOT_FOUND: '3F000',
  TABLE_NOT_FOUND: '42704',
  COLUMN_NOT_FOUND: '42703',
  MODEL_NOT_FOUND: '42704',
  TABLE_EXISTS: '42710',
  MODEL_EXISTS: '42710',
  ROUTINE_EXISTS: '42723',
  WRONG_MODEL_KIND: '42809',
  DAMAGED_MODEL: 'XX001',
  NEWER_FORMAT: '0A000',
  UNSUPPORTED_TYPE: '42804',
  INVALID_ID: '23000',
  INVALID_DATA: '22000',
  NO_ROWS: '22000',
  LIMIT_EXCEEDED: '54000',
  CANCELLED: '57014',
  WRITE_CONFLICT: '40001',
  DATABASE_LOCKED: '55006',
  PERMISSION_DENIED: '42501',
  NOT_SUPPORTED: '0A000',
  TABLE_CHANGED: '40001',
  INVALID_FILE: '22P04',
  INDEX_NOT_FOUND: '42704',
  VALUE_TOO_LONG: '22001',
  STATISTICS_TABLE_REQUIRED: 'UD000',
  STATISTICS_LOCKED: '55000',
  NO_STATISTICS: '02000',
  JOB_NOT_FOUND: '42704',
  JOB_RUNNING: '55006',
  PARTLY_FAILED: '01000',
  SIGNALLED: '45000',
  FILE_ERROR: '58030',
  MAIL_ERROR: '58M00',
  CONNECTION_FAILED: '08001',
  CONNECTION_CLOSED: '08003',
  ENGINE_ERROR: 'HY000',
  INTERNAL_ERROR: 'XX000',
} as const;

export type ErrorCode = keyof typeof SQLSTATES;

/** The one class of error that Espalier raises. The message is complete: it names the cause and the way out. */
export class EspalierError extends Error {
  override readonly name = 'EspalierError';
  readonly code: ErrorCode;
  readonly sqlstate: string;

  constructor(code: ErrorCode, message: string, options: { sqlstate?: string; cause?: unknown } = {}) {
    super(message, options.cause === undefined ? {} : { cause: options.cause });
    this.code = code;
    this.sqlstate = options.sqlstate ?? SQLSTATES[code];
  }

  /** The same error with its setting, such as a routine or a key, in front of the message. */
  within(setting: string): EspalierError {
    return reworded(this, `${setting}: ${this.message}`);
  }
}

/** The bundler renames a class that names itself, and users would see that name. */
function reworded({ code, sqlstate, cause }: EspalierError, message: string): EspalierError {
  return new EspalierError(code, message, { sqlstate, cause });
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

export function asEspalierError(thrown: unknown): EspalierError {
  if (thrown instanceof EspalierError) return thrown;
  return new EspalierError('INTERNAL_ERROR', messageOf(thrown), { cause: thrown });
}

export function cancelled(): EspalierError {
  return new EspalierError('CANCELLED', 'The statement was cancelled.');
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled();
}
