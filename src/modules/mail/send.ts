import { once } from 'node:events';
import { connect } from 'node:net';
import { createTransport, type SendMailOptions } from 'nodemailer';
import { messageOf, throwIfCancelled } from '../../base/errors.js';
import { listOf } from '../../base/wording.js';
import type { SmtpServer } from '../../routine/allowances.js';
import type { SessionContext } from '../../routine/context.js';
import { serverFailure } from './conditions.js';
import { composeMessage, type MailArguments } from './message.js';
import { allowedServers, serverName } from './servers.js';

const PATIENCE_MS = 60_000;

/** Tries the operator's servers in order, until one takes the message. */
export async function sendMail(args: MailArguments, context: SessionContext): Promise<void> {
  const servers = allowedServers(context);
  const failures: { text: string; code: number }[] = [];
  for (const server of servers) {
    const message = composeMessage(args);
    try {
      const refused = await sendThrough(server, message, context.signal);
      if (refused.length === 0) return;
      const text = `${serverName(server)} took the message, but not for ${listOf(refused)}.`;
      context.notice(text);
      return context.partlyFailed?.(text);
    } catch (error) {
      throwIfCancelled(context.signal);
      const { responseCode = 0 } = error as { responseCode?: number };
      failures.push({ text: `${serverName(server)}: ${messageOf(error)}`, code: responseCode });
    }
  }
  const reasons = failures.map(({ text }) => text).join('; ');
  throw serverFailure(`No server took the message. ${reasons}`, Math.min(...failures.map(({ code }) => code)));
}

/** Gives the recipients that were refused. The socket is ours, so that a cancelled statement can end it. */
async function sendThrough(server: SmtpServer, message: SendMailOptions, signal?: AbortSignal): Promise<string[]> {
  const socket = connect({ ...server, noDelay: true });
  const stop = (): void => void socket.destroy(new Error('Cancelled'));
  const failed = new Promise<never>((_, reject) => socket.on('error', reject));
  const timer = setTimeout(() => socket.destroy(new Error('No answer')), PATIENCE_MS);
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();
  try {
    await Promise.race([failed, once(socket, 'connect')]).finally(() => clearTimeout(timer));
    const transport = createTransport({
      ...server,
      connection: socket,
      socketTimeout: PATIENCE_MS,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    const { rejected = [] } = await Promise.race([failed, transport.sendMail(message)]);
    return rejected.map(String);
  } finally {
    signal?.removeEventListener('abort', stop);
    socket.destroy();
  }
}
