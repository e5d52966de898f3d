import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { clients } from '../support/clients/index.js';
import { hasTool, runs } from '../support/tools.js';
import { connectTo, rowsOf, served, sqlstateOf, urlFor } from './served.js';
import { int32, message, query, sslRequest, startup } from './wire.js';

const V3 = 3 << 16;
const hello = startup(V3, { user: 'ada' });

test.each([
  ['a query in place of the password', [hello, query('SELECT 1')], ['Authentication 10', 'FATAL 08P01']],
  [
    'a password in the clear',
    [hello, message('p', Buffer.from('open sesame\0'))],
    ['Authentication 10', 'FATAL 08P01'],
  ],
  ['no user', [startup(V3, {})], ['FATAL 28000']],
  ['protocol 2', [startup(2 << 16, { user: 'ada' })], ['FATAL 08P01']],
  ['a huge startup message', [int32(2 ** 30)], ['FATAL 54000']],
  ['a negative length', [int32(-1)], ['FATAL 08P01']],
  ['an HTTP request', [Buffer.from('GET / HTTP/1.1\r\n\r\n')], ['FATAL 54000']],
])('a stranger who sends %s is turned away', async (_, messages, lines) => {
  const stranger = await (await served()).stranger();
  expect(await stranger.ask(...messages)).toEqual([...lines, 'closed']);
});

test('a later protocol is negotiated down', async () => {
  const stranger = await (await served()).stranger();
  stranger.send(startup(V3 + 2, { user: 'ada', '_pq_.new': 'on' }));
  expect(await stranger.until(/^Auth/)).toEqual(['Negotiate 30000 _pq_.new', 'Authentication 10']);
});

test('a client that does not log in is cut off', async () => {
  const stranger = await (await served({ loginTimeoutMs: 50 })).stranger();
  expect(await stranger.until()).toEqual(['FATAL 08P01', 'closed']);
});

test('strangers take no seats', async () => {
  const server = await served({ maxConnections: 1 });
  await (await server.stranger()).send(hello).until(/^Auth/);
  expect(await sqlstateOf(connectTo(urlFor(server.port, 'wrong')))).toBe('28P01');
  expect(await rowsOf(await server.connect(), 'SELECT 1')).toEqual([[1]]);
});

test('a message is refused by its stated size, or by an unknown type', async () => {
  const server = await served({ maxMessageBytes: 500_000 });
  expect(await rowsOf(await server.connect(), 'SELECT length($1)', ['x'.repeat(499_000)])).toEqual([['499000']]);
  expect(await (await server.wire()).ask(Buffer.from('Q'), int32(500_001))).toEqual(['FATAL 54000', 'closed']);
  expect(await (await server.wire()).ask(message('?'))).toEqual(['FATAL 08P01', 'closed']);
});

test('clients reach no files and no extensions, except under the allowed folder', async () => {
  const [inside, outside] = [scratchFile('a.csv', 'x\n1\n'), scratchFile('b.csv', 'x\n2\n')];
  const [shut, open] = await Promise.all(
    [{}, { allowFiles: dirname(inside) }].map(async (options) => (await served(options)).connect()),
  );
  expect(await rowsOf(open, `FROM '${inside}'`)).toEqual([['1']]);
  expect(await sqlstateOf(shut.query(`FROM '${inside}'`))).toBe('42501');
  for (const sql of [
    `FROM '${outside}'`,
    `COPY (SELECT 1) TO '${outside}'`,
    `LOAD '${inside}'`,
    'SET enable_external_access = true',
    `CALL HELP((SELECT content FROM read_text('${outside}')))`,
    "FROM enable_logging(storage = 'stdout')",
  ]) {
    for (const client of [shut, open]) expect(await sqlstateOf(client.query(sql)), sql).toBe('42501');
  }
});

function certificate() {
  const [cert, key] = [scratchFile('cert.pem'), scratchFile('key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  return { file: cert, cert: readFileSync(cert), key: readFileSync(key) };
}

if (
  hasTool({
    name: 'openssl',
    found: runs('openssl', 'version'),
    tests: 'the tests of TLS',
    install: 'apt-get install openssl',
  })
) {
  test.each(clients)('$name connects over TLS and verifies the certificate', async ({ run }) => {
    const { file, ...pair } = certificate();
    const { url } = await served({ tls: { ...pair, required: true } });
    const [{ rows }] = await run(`${url}?sslmode=verify-full&sslrootcert=${file}`, ['FROM range(10000)']);
    expect(rows).toHaveLength(10_000);
  });

  test('TLS is optional unless it is required, and nothing may ride in ahead of it', async () => {
    const pair = certificate();
    const [optional, required] = await Promise.all(
      [false, true].map((required) => served({ tls: { ...pair, required } })),
    );
    expect(await sqlstateOf(optional.connect())).toBe('no error');
    expect(await sqlstateOf(required.connect())).toBe('28000');
    expect(await (await required.stranger()).ask(sslRequest, hello)).toEqual(['FATAL 08P01', 'closed']);
    await expect(served({ tls: { ...pair, key: certificate().key } })).rejects.toThrow(/matching pair/);
  });
}
