import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { blobBytes } from '../../engines/blobs.js';
import type { Dialect } from '../../engines/dialect.js';
import { BLOB } from '../../engines/types.js';
import type { TypedValue } from '../../routine/sql-types.js';

export function literalOf(dialect: Dialect, { value, type }: TypedValue): string {
  if (type?.name === BLOB.name) return dialect.bytes(value === null ? null : blobBytes(String(value)));
  const literal = value === null ? 'NULL' : dialect.text(String(value));
  if (type && type.kind !== 'composite') return `CAST(${literal} AS ${dialect.typeName(type)})`;
  return typeof value === 'boolean' || Number.isFinite(value) ? `(${value})` : literal;
}

export function notOneValue(written: string): EspalierError {
  const name = shorten(written);
  return new EspalierError(
    'UNSUPPORTED_TYPE',
    `${name} is an array or a record. Use one value of it, as in a[1] or a[1].objname.`,
  );
}
