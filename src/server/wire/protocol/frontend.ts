import { refusal } from '../errors.js';
import { MessageReader } from './bytes.js';

export type WireFormat = 'text' | 'binary';

/** What Describe and Close apply to. The empty name is that of the unnamed one. */
export interface StatementOrPortal {
  readonly kind: 'statement' | 'portal';
  readonly name: string;
}

export interface RawMessage {
  readonly tag: string;
  readonly body: Buffer;
}

/** How to read each message that a client may send once it is logged in, by its tag. */
const MESSAGES = {
  Q: (body: MessageReader) => ({ type: 'Query' as const, sql: body.string() }),
  P: (body: MessageReader) => ({
    type: 'Parse' as const,
    name: body.string(),
    sql: body.string(),
    oids: body.list(() => body.int32()),
  }),
  B: (body: MessageReader) => ({
    type: 'Bind' as const,
    portal: body.string(),
    statement: body.string(),
    formats: body.list(() => format(body)),
    values: body.list(() => body.value()),
    resultFormats: body.list(() => format(body)),
  }),
  D: (body: MessageReader) => ({ type: 'Describe' as const, ...subject(body) }),
  E: (body: MessageReader) => ({ type: 'Execute' as const, portal: body.string(), mostRows: body.int32() }),
  C: (body: MessageReader) => ({ type: 'Close' as const, ...subject(body) }),
  H: () => ({ type: 'Flush' as const }),
  S: () => ({ type: 'Sync' as const }),
  X: () => ({ type: 'Terminate' as const }),
  F: (body: MessageReader) => ({ type: 'FunctionCall' as const, call: body.bytes() }),
  d: (body: MessageReader) => ({ type: 'CopyData' as const, data: body.bytes() }),
  c: () => ({ type: 'CopyDone' as const }),
  f: (body: MessageReader) => ({ type: 'CopyFail' as const, reason: body.string() }),
};

export type Message = ReturnType<(typeof MESSAGES)[keyof typeof MESSAGES]>;
export type MessageOf<Type extends Message['type']> = Extract<Message, { type: Type }>;

export const isMessageTag = (tag: string): tag is keyof typeof MESSAGES => Object.hasOwn(MESSAGES, tag);

export function readMessage({ tag, body }: RawMessage): Message {
  const reader = readerOf(body, JSON.stringify(tag));
  if (!isMessageTag(tag)) throw reader.malformed();
  return reader.finish(MESSAGES[tag](reader));
}

export type StartupPacket =
  | { readonly type: 'SSLRequest' | 'GSSENCRequest' }
  | { readonly type: 'CancelRequest'; readonly key: Buffer }
  | { readonly type: 'StartupMessage'; readonly minor: number; readonly parameters: Map<string, string> };

const REQUEST_MAJOR = 1234;

/** The first message of a connection, which has no tag. */
export function readOpening(bytes: Buffer): StartupPacket {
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

function readerOf(bytes: Buffer, name: string): MessageReader {
  return new MessageReader(bytes, () => refusal('protocolViolation', `The ${name} message is malformed.`));
}

function format(body: MessageReader): WireFormat {
  const code = body.int16();
  if (code !== 0 && code !== 1) throw body.malformed();
  return code === 0 ? 'text' : 'binary';
}

function subject(body: MessageReader): StatementOrPortal {
  const letter = body.bytes(1).toString('latin1');
  if (letter !== 'S' && letter !== 'P') throw body.malformed();
  return { kind: letter === 'S' ? 'statement' : 'portal', name: body.string() };
}

/** A client gives no format (all text), one for all, or one for each. */
export function formatsFor(count: number, given: readonly WireFormat[]): readonly WireFormat[] {
  if (given.length <= 1) return Array<WireFormat>(count).fill(given[0] ?? 'text');
  if (given.length === count) return given;
  throw refusal('protocolViolation', `Bind gives ${given.length} formats for ${count} values.`);
}
