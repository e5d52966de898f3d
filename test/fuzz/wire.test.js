import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { EspalierError } from '../../dist/src/base/errors.js';
import { serveDuckDb } from '../../dist/src/engines/duckdb/served.js';
import { Conversation } from '../../dist/src/server/wire/conversation.js';
import { handshake } from '../../dist/src/server/wire/handshake.js';
import { Inbox } from '../../dist/src/server/wire/inbox.js';
import { Channel } from '../../dist/src/server/wire/protocol/channel.js';
import { verifierFor } from '../../dist/src/server/wire/scram.js';
import { ClientSession } from '../../dist/src/server/wire/session/client-session.js';
import { readParameter } from '../../dist/src/server/wire/values/parameters.js';
import { SCALARS } from '../../dist/src/server/wire/values/scalars.js';
import { wireTypeWithOid } from '../../dist/src/server/wire/values/wire-types.js';
import * as wire from '../serve/wire.js';
import { numRuns, seed } from '../support/fuzz.js';

const check = (property, times = 1) => fc.assert(property, { seed, numRuns: numRuns * times });

const bytes = fc
  .oneof(
    fc.uint8Array({ maxLength: 24 }),
    fc.constantFrom(4, 8, 16).chain((length) => fc.uint8Array({ minLength: length, maxLength: length })),
    fc.array(fc.constantFrom(0, 0, 0, 1, 2, 255), { maxLength: 32 }),
  )
  .map((items) => Buffer.from(items));
const value = fc.oneof(
  bytes,
  fc.string({ unit: fc.constantFrom(...'{}",\\ 01.-e:xN') }).map((text) => Buffer.from(text)),
);
const oid = fc.constantFrom(...SCALARS.flatMap(({ oid, arrayOid }) => [oid, arrayOid]));
const name = fc.constantFrom('', '', 'a');
const formats = fc.array(fc.constantFrom(0, 1), { maxLength: 2 });
const sql = fc.constantFrom(
  '',
  'SELECT $1',
  'SELECT 1 = ANY($1)',
  'FROM range(3)',
  'BEGIN',
  'COMMIT',
  'SET TimeZone',
  "SET application_name = '",
  'SHOW',
  'DEALLOCATE',
  'DISCARD ALL',
  'CALL HELP($1)',
  'CALL LIST_MODELS()',
);

const request = fc.oneof(
  sql.map(wire.query),
  fc.tuple(sql, name, fc.array(oid, { maxLength: 1 })).map((parts) => wire.parse(...parts)),
  fc
    .record({
      portal: name,
      statement: name,
      formats,
      values: fc.array(fc.option(value), { maxLength: 1 }),
      results: formats,
    })
    .map(wire.bind),
  fc
    .tuple(fc.constantFrom(wire.describe, wire.close), fc.constantFrom('S', 'P'), name)
    .map(([make, ...parts]) => make(...parts)),
  fc.tuple(name, fc.integer({ min: -1, max: 2 })).map((parts) => wire.execute(...parts)),
  fc
    .tuple(sql, oid, formats, value)
    .map(([text, type, formats, item]) =>
      Buffer.concat([
        wire.parse(text, '', [type]),
        wire.bind({ formats, values: [item], results: formats }),
        wire.execute(),
      ]),
    ),
  fc.constantFrom(wire.sync, wire.flush),
  fc.tuple(fc.constantFrom(...'QPBDECSFd'), bytes).map((parts) => wire.message(...parts)),
);

const first = Buffer.from('n,,n=,r=abc');
const login = fc.subarray([
  wire.sslRequest,
  wire.startup(3 << 16, { user: 'ada' }),
  wire.message('p', wire.text('SCRAM-SHA-256'), wire.int32(first.length), first),
  wire.message('p', Buffer.from(`c=biws,r=abc,p=${'A'.repeat(43)}=`)),
]);

/** The messages with a few bytes overwritten, in chunks of one size. */
const damaged = (messages) =>
  fc
    .tuple(messages, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 }), fc.integer({ min: 1, max: 64 }))
    .map(([parts, edits, size]) => {
      const whole = Buffer.concat(parts);
      for (const [at, byte] of edits) whole[at % whole.length] = byte;
      return Array.from({ length: Math.ceil(whole.length / size) }, (_, index) =>
        whole.subarray(index * size, (index + 1) * size),
      );
    });

/** A channel whose peer sends these chunks, and hangs up when the server waits for more. */
function channelOf(chunks) {
  const sent = [];
  const socket = new Duplex({ read() {}, write: (chunk, _, done) => done(null, sent.push(chunk)) });
  const channel = new Channel(socket);
  const until = channel.until.bind(channel);
  const unread = [...chunks];
  channel.until = (isReady) => {
    while (!isReady() && unread.length > 0) socket.emit('data', unread.shift());
    if (!isReady()) socket.emit('end');
    return until(isReady);
  };
  return { channel, sent };
}

function expectOurs(error) {
  expect(error instanceof EspalierError && error.code !== 'INTERNAL_ERROR', error.stack).toBe(true);
}

test('no damaged login gets in, or fails with anything but an error of ours', async () => {
  const policy = { verifier: verifierFor('secret'), requireTls: false };
  const attempt = (chunks) =>
    handshake(channelOf(chunks).channel, policy).then((arrival) => 'cancelKey' in arrival, expectOurs);
  await check(fc.asyncProperty(damaged(login), attempt), 5);
});

test('any bytes, as a parameter of any type, are read or refused', () => {
  const attempt = (item, format, type) => {
    try {
      readParameter(item, format, wireTypeWithOid(type));
    } catch (error) {
      expectOurs(error);
    }
  };
  check(fc.property(value, fc.constantFrom('text', 'binary'), oid, attempt), 20);
});

test('any run of messages ends, with no errors but ours', async () => {
  const database = await serveDuckDb(':memory:', { allowFiles: false });
  onTestFinished(() => database.close());
  const peer = { login: { user: 'ada', parameters: new Map() }, notify() {}, deallocate: () => true };
  const attempt = async (chunks) => {
    const { channel, sent } = channelOf(chunks);
    const session = await ClientSession.open(database, {}, peer);
    await new Conversation(channel, new Inbox(channel, 10_000), session).run().catch(expectOurs);
    await session.close();
    expect(Buffer.concat(sent).toString('latin1')).not.toContain('CXX000');
  };
  await check(fc.asyncProperty(damaged(fc.array(request, { minLength: 3, maxLength: 12 })), attempt));
});
