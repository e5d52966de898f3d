import type { BoundValue } from '../../../engines/types.js';
import { refusal } from '../errors.js';
import { MessageReader, utf8 } from '../protocol/bytes.js';
import type { WireFormat } from '../protocol/frontend.js';
import { quotedItem, readArrayBinary, readArrayText } from './arrays.js';
import { decimalTypeFor } from './numeric.js';
import { NUMERIC, type Scalar } from './scalars.js';
import { engineTypeOf, type WireType } from './wire-types.js';

/** A parameter of a Bind message as the engine takes it. Without a type, it is text for the engine to make sense of. */
export function readParameter(bytes: Buffer | null, format: WireFormat, wireType: WireType | undefined): BoundValue {
  if (bytes === null) return { value: null, type: wireType && engineTypeOf(wireType) };
  if (!wireType) return { value: utf8(bytes) };
  const { scalar, isArray } = wireType;
  const items = textsOf(bytes, format, wireType).map((text) => (text === null ? null : scalar.forEngine(text)));
  // The engine has no decimal without a scale, so each numeric gets one that fits it.
  const itemType = scalar === NUMERIC ? decimalTypeFor(items.filter((item) => item !== null)) : scalar.type;
  const value = isArray ? `[${items.map((item) => (item === null ? 'NULL' : quotedItem(item))).join(',')}]` : items[0];
  return { value, type: engineTypeOf(wireType, itemType) };
}

function textsOf(bytes: Buffer, format: WireFormat, { scalar, isArray }: WireType): (string | null)[] {
  if (format === 'text') return isArray ? readArrayText(utf8(bytes)) : [utf8(bytes)];
  return (isArray ? readArrayBinary(readerOf(bytes, scalar)) : [bytes]).map((item) => {
    if (item === null) return null;
    const reader = readerOf(item, scalar);
    return reader.finish(scalar.read(reader));
  });
}

function readerOf(bytes: Buffer, { name }: Scalar): MessageReader {
  return new MessageReader(bytes, () =>
    refusal('invalidBinary', `A parameter is not in the binary format of ${name}.`),
  );
}
