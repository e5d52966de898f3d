import { blobText } from '../engines/blobs.js';
import { BLOB } from '../engines/types.js';
import type { TypedValue } from './sql-types.js';

/** PostgreSQL gives bytes as hexadecimal digits after `\x`. */
export function withPortableBytes(datum: TypedValue): TypedValue {
  const { value, type } = datum;
  if (type?.name !== 'bytea') return datum;
  return { value: typeof value === 'string' ? blobText(Buffer.from(value.slice(2), 'hex')) : value, type: BLOB };
}
