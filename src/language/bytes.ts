// Binary values, which blocks hold as `blobText` writes them.
import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { blobText } from '../engines/blobs.js';
import { BLOB } from '../engines/types.js';
import { withPortableBytes } from '../routine/portable-bytes.js';
import { binary, type TypedValue } from '../routine/sql-types.js';
import type { VariableType } from './variable-types.js';

const ANY_LENGTH = binary(Number.POSITIVE_INFINITY);

/** `quoted` is what follows `bx`. */
export function bytesOfLiteral(quoted: string): TypedValue {
  const digits = quoted.slice(1, -1);
  if (digits.length % 2 === 0 && !/[^\da-f]/i.test(digits))
    return { value: blobText(Buffer.from(digits, 'hex')), type: BLOB };
  throw new EspalierError('SYNTAX_ERROR', `bx${shorten(quoted)} must hold pairs of hexadecimal digits.`, {
    sqlstate: '42606',
  });
}

export { withPortableBytes };

export function bytesFor({ bytes = ANY_LENGTH }: VariableType, datum: TypedValue): string {
  const { value, type } = withPortableBytes(datum);
  return blobText(bytes.convert(String(value), type));
}
