import { EspalierError } from '../../base/errors.js';

/** PostgreSQL's conditions that only a server raises, each under the nearest code of ours. */
const CONDITIONS = {
  protocolViolation: ['CONNECTION_FAILED', '08P01'],
  invalidPassword: ['PERMISSION_DENIED', '28P01'],
  invalidAuthorization: ['PERMISSION_DENIED', '28000'],
  tooManyConnections: ['LIMIT_EXCEEDED', '53300'],
  shutdown: ['CONNECTION_CLOSED', '57P01'],
  notUtf8: ['INVALID_DATA', '22021'],
  invalidText: ['INVALID_DATA', '22P02'],
  invalidBinary: ['INVALID_DATA', '22P03'],
  datetimeOverflow: ['INVALID_DATA', '22008'],
  failedTransaction: ['ENGINE_ERROR', '25P02'],
  activeTransaction: ['ENGINE_ERROR', '25001'],
  noTransaction: ['ENGINE_ERROR', '25P01'],
  unknownSavepoint: ['ENGINE_ERROR', '3B001'],
  unknownStatement: ['ENGINE_ERROR', '26000'],
  unknownPortal: ['ENGINE_ERROR', '34000'],
  duplicateStatement: ['ENGINE_ERROR', '42P05'],
  duplicatePortal: ['ENGINE_ERROR', '42P03'],
} as const;

export function refusal(condition: keyof typeof CONDITIONS, message: string): EspalierError {
  const [code, sqlstate] = CONDITIONS[condition];
  return new EspalierError(code, message, { sqlstate });
}

export const notSupported = (message: string): EspalierError => new EspalierError('NOT_SUPPORTED', message);

/** Drivers know this error by PostgreSQL's wording and routine, and prepare the statement again. */
export class StalePlanError extends EspalierError {
  readonly routine = 'RevalidateCachedQuery';

  constructor() {
    super('NOT_SUPPORTED', 'cached plan must not change result type');
  }
}
