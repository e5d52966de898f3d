import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { onEveryEngine } from '../support/engines.js';
import { startSmtpServer } from '../support/smtp.js';
import { failure } from '../support/tables.js';

const until = (condition) => vi.waitUntil(condition, { timeout: 20_000 });

async function allowed(open = (options) => connect(':memory:', options), serverOptions = {}) {
  const server = await startSmtpServer(serverOptions);
  const db = await open({ smtp: server.address });
  onTestFinished(() => db.close());
  return { db, server, at: { host: server.host, port: server.port } };
}

async function greeted(open) {
  const { db, server, at } = await allowed(open);
  const [{ CONNECTION: c, REPLY }] = (await db.smtp.openConnection(at)).rows;
  expect(REPLY.code).toBe(220);
  const step = async (name, args) => (await db.smtp[name]({ c, ...args })).rows[0];
  expect((await step('helo', { domain: 'example.com' })).REPLY.code).toBe(250);
  return { db, server, step };
}

onEveryEngine('UTL_SMTP', (context) => {
  test('holds a conversation', async () => {
    const { server, step } = await greeted(context.engine.open);
    const extension = { code: 250, text: '8BITMIME' };
    expect((await step('ehlo', { domain: 'example.com' })).REPLIES).toContainEqual(extension);
    expect((await step('commandReplies', { cmd: 'EHLO', arg: 'example.com' })).REPLIES).toContainEqual(extension);
    expect((await step('help')).REPLIES[0].code).toBe(214);
    expect((await step('vrfy', { recipient: 'ann@example.com' })).REPLY.code).toBe(252);
    expect((await step('noop')).REPLY.code).toBe(250);
    await step('command', { cmd: 'MAIL', arg: 'FROM:<first@example.com>' });
    await step('rset');
    await step('mail', { sender: 'db@example.com', parameters: 'BODY=8BITMIME' });
    await step('rcpt', { recipient: '<ann@example.com>' });
    expect((await step('openData')).REPLY.code).toBe(354);
    await step('writeData', { data: 'Subject: Run\n\n' });
    await step('writeRawData', { data: Buffer.from('é') });
    expect((await step('closeData')).REPLY.code).toBe(250);
    expect((await step('quit')).REPLY.code).toBe(221);
    expect(server.messages).toMatchObject([
      {
        from: 'db@example.com',
        parameters: { BODY: '8BITMIME' },
        to: ['ann@example.com'],
        raw: 'Subject: Run\r\n\r\né\r\n',
      },
    ]);
    expect((await failure(step('noop'))).sqlstate).toBe('58M01');
  });

  test('works in a block, where a reply that is taken raises nothing', async () => {
    const { db, server } = await allowed(context.engine.open);
    const lines = [];
    await db.query('SET SERVEROUTPUT ON');
    await db.query(
      `BEGIN
        DECLARE c UTL_SMTP.CONNECTION;
        DECLARE r UTL_SMTP.REPLY;
        SET c = UTL_SMTP.OPEN_CONNECTION('${server.host}', ${server.port}, 60);
        CALL UTL_SMTP.HELO(c, 'example.com');
        CALL UTL_SMTP.MAIL(c, 'db@example.com');
        SET r = UTL_SMTP.RCPT(c, 'nobody@example.com');
        CALL DBMS_OUTPUT.PUT_LINE(r.code);
        CALL UTL_SMTP.RCPT(c, 'busy@example.com', NULL, r);
        CALL DBMS_OUTPUT.PUT_LINE(r.code);
        CALL UTL_SMTP.RCPT(c, 'ann@example.com');
        CALL UTL_SMTP.DATA(c, 'Subject: Run');
        CALL UTL_SMTP.QUIT(c);
      END`,
      { onOutput: (line) => lines.push(line) },
    );
    expect(lines).toEqual(['550', '450']);
    expect(server.messages).toMatchObject([{ to: ['ann@example.com'], raw: 'Subject: Run\r\n' }]);
  });
});

test('a server that was not named is never contacted', async () => {
  const [{ db }, other] = [await allowed(), await startSmtpServer()];
  const off = await connect();
  onTestFinished(() => off.close());
  for (const { smtp } of [db, off]) {
    expect((await failure(smtp.openConnection({ host: other.host, port: other.port }))).sqlstate).toBe('42501');
  }
  expect(other.opened).toBe(0);
});

test('arguments and data add no command', async () => {
  const { server, step } = await greeted();
  const extra = 'a@example.com\r\nRSET';
  for (const [name, args] of [
    ['helo', { domain: extra }],
    ['mail', { sender: extra }],
    ['mail', { sender: 'a@example.com> SIZE=1' }],
    ['rcpt', { recipient: 'a@example.com', parameters: extra }],
    ['command', { cmd: extra }],
    ['command', { cmd: 'NOOP', arg: extra }],
    ['help', { command: extra }],
    ['vrfy', { recipient: extra }],
  ]) {
    expect((await failure(step(name, args))).code).toBe('INVALID_PARAMETER');
  }
  expect((await failure(step('command', { cmd: 'bdat 5' }))).code).toBe('NOT_SUPPORTED');
  expect((await failure(step('writeData', { data: 'RSET\r\n' }))).sqlstate).toBe('58M01');
  await step('mail', { sender: 'db@example.com' });
  expect((await failure(step('rcpt', { recipient: 'nobody@example.com' }))).sqlstate).toBe('58M05');
  await step('rcpt', { recipient: 'ann@example.com' });
  await step('command', { cmd: 'DATA' });
  for (const data of ['a\r', '\n', '.', '\r\nRSET\n.\rb', '.']) await step('writeData', { data });
  expect((await failure(step('noop'))).sqlstate).toBe('58M01');
  await step('closeData');
  expect(server.messages.map(({ raw }) => raw)).toEqual(['a\r\n.\r\nRSET\r\n.\r\nb.\r\n']);
});

test('a silent server is given up, by the time limit or by cancelling', async () => {
  const { db, server, at } = await allowed(undefined, { onConnect: () => {} });
  const stop = new AbortController();
  const opening = failure(db.smtp.openConnection(at, { signal: stop.signal }));
  await until(() => server.opened === 1);
  stop.abort();
  expect((await opening).code).toBe('CANCELLED');
  expect((await failure(db.smtp.openConnection({ ...at, tx_timeout: 0 }))).sqlstate).toBe('58M04');
});

test('connections close with the database', async () => {
  const { db, server } = await greeted();
  expect(server.closed).toBe(0);
  await db.close();
  await until(() => server.closed === 1);
});
