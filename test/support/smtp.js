import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

/**
 * A mail server on a loopback port, until the test ends. `address` is for `--smtp`. Each of `messages` has the
 * envelope's `from` and `to`, and the `raw` text with its `headers` and `body`. It refuses `nobody@` for good, and
 * `busy@` for now.
 */
export async function startSmtpServer(options = {}) {
  const seen = { messages: [], opened: 0, closed: 0 };
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onClose: () => seen.closed++,
    onRcptTo({ address }, _session, done) {
      const responseCode = { nobody: 550, busy: 450 }[address.split('@')[0]];
      done(responseCode && Object.assign(new Error('Not this one'), { responseCode }));
    },
    async onData(stream, { envelope }, done) {
      const [from, to] = [envelope.mailFrom, envelope.rcptTo];
      const raw = await buffer(stream).then(String, () => undefined);
      if (raw === undefined) return;
      seen.messages.push({
        from: from.address,
        parameters: from.args,
        to: to.map(({ address }) => address),
        raw,
        ...mimePart(raw),
      });
      done();
    },
    ...options,
  });
  // A client that hangs up is no fault of the test.
  server.on('error', () => {});
  server.server.on('connection', () => seen.opened++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const { port } = server.server.address();
  return Object.assign(seen, { host: '127.0.0.1', port, address: `127.0.0.1:${port}` });
}

/** Headers by their names in lower case, the decoded `bytes` and `body`, and the `parts` of a multipart. */
function mimePart(raw) {
  const [head, ...rest] = raw.split('\r\n\r\n');
  const lines = head.replace(/\r\n(?=[ \t])/g, '').split('\r\n');
  const headers = Object.fromEntries(
    lines.map((line) => line.split(/: ?(.*)/)).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const content = rest.join('\r\n\r\n');
  const bytes = decoded(content, headers['content-transfer-encoding']);
  const boundary = /boundary="(.*?)"/.exec(headers['content-type'] ?? '')?.[1];
  const parts = boundary ? content.split(`--${boundary}`).slice(1, -1) : [];
  return { headers, bytes, body: String(bytes), parts: parts.map((part) => mimePart(part.slice(2, -2))) };
}

function decoded(content, encoding) {
  if (encoding !== 'quoted-printable') return Buffer.from(content, encoding === 'base64' ? 'base64' : 'utf8');
  const joined = content.replaceAll('=\r\n', '');
  return Buffer.from(
    joined.replace(/=(\w\w)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}
