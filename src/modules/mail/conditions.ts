import { EspalierError } from '../../base/errors.js';

export const MAIL_CONDITIONS = {
  INVALID_OPERATION: '58M01',
  TRANSIENT_ERROR: '58M04',
  PERMANENT_ERROR: '58M05',
} as const;

export function mailError(condition: keyof typeof MAIL_CONDITIONS, message: string): EspalierError {
  return new EspalierError('MAIL_ERROR', message, { sqlstate: MAIL_CONDITIONS[condition] });
}

/** Only a reply from 500 up says that trying again is of no use. */
export function serverFailure(message: string, replyCode = 0): EspalierError {
  return mailError(replyCode >= 500 ? 'PERMANENT_ERROR' : 'TRANSIENT_ERROR', message);
}

/** A line break would start another header or command. */
export function oneLine(key: string, text: string): string {
  if (!/\p{Cc}/u.test(text)) return text;
  throw new EspalierError('INVALID_PARAMETER', `${key} cannot hold a line break or another control character.`);
}
