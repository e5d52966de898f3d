import { refusal } from '../errors.js';
import { ByteReader } from './bytes.js';

export type Format = 'text' | 'binary';

/** What Describe and Close apply to. The empty name is that of the unnamed one. */
export interface Subject {
  readonly kind: 'statement' | 'portal';
  readonly name: string;
}

export interface Frame {
  readonly tag: string;
  readonly body: Buffer;
}

/** How to read each message that a client may send once it is logged in, by its tag. */
const MESSAGES = {
  Q: (body: ByteReader) => ({ type: 'Query' as const, sql: body.string() }),
  P: (body: ByteReader) => ({
    type: 'Parse' as const,
    name: body.string(),
    sql: body.string(),
    oids: body.list(() => body.int32()),
  }),
  B: (body: ByteReader) => ({
    type: 'Bind' as const,
    portal: body.string(),
    statement: body.string(),
    formats: body.list(() => format(body)),
    values: body.list(() => body.value()),
    resultFormats: body.list(() => format(body)),
  }),
  D: (body: ByteReader) => ({ type: 'Describe' as const, ...subject(body) }),
  E: (body: ByteReader) => ({ type: 'Execute' as const, portal: body.string(), mostRows: body.int32() }),
  C: (body: ByteReader) => ({ type: 'Close' as const, ...subject(body) }),
  H: () => ({ type: 'Flush' as const }),
  S: () => ({ type: 'Sync' as const }),
  X: () => ({ type: 'Terminate' as const }),
  F: (body: ByteReader) => ({ type: 'FunctionCall' as const, call: body.bytes() }),
  d: copyMessage,
  c: copyMessage,
  f: copyMessage,
};

export type Message = ReturnType<(typeof MESSAGES)[keyof typeof MESSAGES]>;
export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>;

export const isMessageTag = (tag: string): tag is keyof typeof MESSAGES => Object.hasOwn(MESSAGES, tag);

export function readMessage({ tag, body }: Frame): Message {
  const reader = readerOf(body, JSON.stringify(tag));
  if (!isMessageTag(tag)) throw reader.malformed();
  return reader.finish(MESSAGES[tag](reader));
}

export type Opening =
  | { readonly type: 'SSLRequest' | 'GSSENCRequest' }
  | { readonly type: 'CancelRequest'; readonly key: Buffer }
  | { readonly type: 'StartupMessage'; readonly minor: number; readonly parameters: Map<string, string> };

const REQUEST_MAJOR = 1234;

/** The first message of a connection, which has no tag. */
export function readOpening(bytes: Buffer): Opening {
  const body = readerOf(bytes, 'startup');
  const [major, minor] = [body.uint16(), body.uint16()];
  if (major === REQUEST_MAJOR && minor === 5678) return { type: 'CancelRequest', key: body.bytes() };
  if (major === REQUEST_MAJOR && minor === 5679) return body.finish({ type: 'SSLRequest' });
  if (major === REQUEST_MAJOR && minor === 5680) return body.finish({ type: 'GSSENCRequest' });
  if (major !== 3) throw refusal('protocolViolation', `Protocol ${major}.${minor} is not served. Use protocol 3.`);
  const parameters = new Map<string, string>();
  for (let name = body.string(); name !== ''; name = body.string()) parameters.set(name, body.string());
  return body.finish({ type: 'StartupMessage', minor, parameters });
}

export function readSaslInitialResponse(bytes: Buffer): { mechanism: string; response: Buffer | null } {
  const body = readerOf(bytes, 'SASL');
  return body.finish({ mechanism: body.string(), response: body.value() });
}

function readerOf(bytes: Buffer, name: string): ByteReader {
  return new ByteReader(bytes, () => refusal('protocolViolation', `The ${name} message is malformed.`));
}

function copyMessage(body: ByteReader): { type: 'Copy'; data: Buffer } {
  return { type: 'Copy', data: body.bytes() };
}

function format(body: ByteReader): Format {
  const code = body.int16();
  if (code !== 0 && code !== 1) throw body.malformed();
  return code === 0 ? 'text' : 'binary';
}

function subject(body: ByteReader): Subject {
  const letter = body.bytes(1).toString('latin1');
  if (letter !== 'S' && letter !== 'P') throw body.malformed();
  return { kind: letter === 'S' ? 'statement' : 'portal', name: body.string() };
}

/** A client gives no format (all text), one for all, or one for each. */
export function formatsFor(count: number, given: readonly Format[]): readonly Format[] {
  if (given.length <= 1) return Array<Format>(count).fill(given[0] ?? 'text');
  if (given.length === count) return given;
  throw refusal('protocolViolation', `Bind gives ${given.length} formats for ${count} values.`);
}
