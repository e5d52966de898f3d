import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { runCli } from '../support/cli.js';
import { onEveryEngine } from '../support/engines.js';
import { startSmtpServer } from '../support/smtp.js';
import { failure } from '../support/tables.js';

const NOTE = {
  sender: 'db@example.com',
  recipients: 'ann@example.com',
  cc: null,
  bcc: null,
  subject: 'Run',
  message: 'Done',
};
const SEND = `CALL UTL_MAIL.SEND('db@example.com', 'Ann <ann@example.com>, bo@example.com', 'cy@example.com', 'di@example.com', 'Run', 'Done')`;

async function mailing(open = (options) => connect(':memory:', options), serverOptions = {}) {
  const server = await startSmtpServer(serverOptions);
  const db = await open({ smtp: server.address });
  onTestFinished(() => db.close());
  return { db, server, messages: server.messages };
}

onEveryEngine('UTL_MAIL', (context) => {
  test('is off unless a server is named', async () => {
    expect(await failure(context.db.query(SEND))).toMatchObject({
      sqlstate: '42501',
      message: expect.stringContaining('--smtp'),
    });
  });

  test('sends messages and attachments', async () => {
    const { db, messages } = await mailing(context.engine.open);
    await db.query(SEND);
    const bytes = Buffer.from([0, 13, 10, 46, 255, 92]);
    await db.mail.sendAttachRaw({ ...NOTE, attachment: bytes, att_inline: false, att_filename: 'a.bin', priority: 1 });
    await db.mail.sendAttachVarchar2({ ...NOTE, mime_type: 'text/html', attachment: 'a,é\n' });
    const [plain, raw, text] = messages;
    expect(plain.to).toEqual(['ann', 'bo', 'cy', 'di'].map((name) => `${name}@example.com`));
    expect(plain.headers).toMatchObject({
      from: 'db@example.com',
      cc: 'cy@example.com',
      subject: 'Run',
      'x-priority': '3',
    });
    expect(plain.headers['content-type']).toBe('text/plain; charset=us-ascii');
    expect(plain.body.trim()).toBe('Done');
    expect(plain.raw).not.toContain('di@');
    expect(raw.headers['x-priority']).toBe('1');
    expect(raw.parts[1]).toMatchObject({ bytes, headers: { 'content-disposition': 'attachment; filename=a.bin' } });
    expect(text.parts).toMatchObject([
      { body: 'Done', headers: { 'content-type': 'text/html; charset=utf-8' } },
      { body: 'a,é\n', headers: { 'content-disposition': 'inline', 'content-type': 'text/plain; charset=utf-8' } },
    ]);
  });
});

test('arguments add no header, recipient or command', async () => {
  const { db, messages } = await mailing();
  const extra = '\r\nBcc: eve@example.com';
  for (const key of ['sender', 'recipients', 'cc', 'bcc', 'mime_type', 'att_mime_type', 'att_filename']) {
    const value = (key.includes('mime') ? 'text/plain' : 'a@example.com') + extra;
    const error = await failure(db.mail.sendAttachVarchar2({ ...NOTE, attachment: 'x', [key]: value }));
    expect([error.code, error.message]).toEqual(['INVALID_PARAMETER', expect.stringContaining(key)]);
  }
  for (const wrong of [
    { recipients: 'ann' },
    { recipients: 'a@example.com b@example.com' },
    { recipients: null },
    { priority: 6 },
  ]) {
    expect((await failure(db.mail.send({ ...NOTE, ...wrong }))).code).toBe('INVALID_PARAMETER');
  }
  await db.mail.send({ ...NOTE, subject: `Run${extra}`, message: 'a\n.\nRSET\n' });
  expect(messages).toMatchObject([
    { to: ['ann@example.com'], body: 'a\r\n.\r\nRSET\r\n', headers: { subject: 'Run Bcc: eve@example.com' } },
  ]);
});

test('text is sent in the charset that its type names', async () => {
  const { db, messages } = await mailing();
  await db.mail.send({ ...NOTE, message: 'café\n', mime_type: 'text/plain; charset=iso-8859-1' });
  expect(messages[0].headers['content-type']).toBe('text/plain; charset=iso-8859-1');
  expect(messages[0].bytes.toString('latin1')).toBe('café\r\n');
});

test('refused recipients are reported', async () => {
  const { db, messages } = await mailing();
  expect((await failure(db.mail.send({ ...NOTE, recipients: 'nobody@example.com' }))).sqlstate).toBe('58M05');
  expect((await failure(db.mail.send({ ...NOTE, recipients: 'busy@example.com' }))).sqlstate).toBe('58M04');
  const notices = [];
  await db.mail.send({ ...NOTE, cc: 'nobody@example.com' }, { onNotice: (text) => notices.push(text) });
  expect(notices).toEqual([expect.stringContaining('not for nobody@example.com')]);
  expect(messages).toHaveLength(1);
});

test('a server that never greets can be cancelled', async () => {
  const { db, server } = await mailing(undefined, { onConnect: () => {} });
  const stop = new AbortController();
  const sending = failure(db.mail.send(NOTE, { signal: stop.signal }));
  await vi.waitUntil(() => server.opened === 1, { timeout: 20_000 });
  stop.abort();
  expect((await sending).code).toBe('CANCELLED');
});

test('the command tries the servers of --smtp in order', async () => {
  const closed = await startSmtpServer({ onConnect: (_, done) => done(new Error('Closed')) });
  const [second, third] = [await startSmtpServer(), await startSmtpServer()];
  const smtp = [closed, second, third].map(({ address }) => address).join(',');
  expect((await runCli(['--smtp', smtp, '-c', SEND])).status).toBe(0);
  expect([closed.opened, second.messages.length, third.opened]).toEqual([1, 1, 0]);
});

test.each(['', '127.0.0.1:0', '127.0.0.1:x', 'smtp://127.0.0.1'])('smtp=%s is refused on connecting', async (smtp) => {
  expect((await failure(connect(':memory:', { smtp }))).message).toMatch(/Expected host or host:port/);
});
