import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';

export function requireNoNul(value: string): string {
  if (!value.includes('\0')) return value;
  const shown = shorten(value).replaceAll('\0', '\\0');
  throw new EspalierError('INVALID_DATA', `PostgreSQL cannot hold the NUL character in '${shown}'. Remove it.`);
}

/** The E form means the same whatever `standard_conforming_strings` is. */
export function text(value: string): string {
  const quoted = `'${requireNoNul(value).replaceAll("'", "''")}'`;
  return value.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}
