// The steps of UTL_SMTP. Each sends at most one command, whatever its arguments hold.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { SMTP_PORT } from '../../routine/allowances.js';
import type { SessionContext } from '../../routine/context.js';
import { oneLine, serverFailure } from './conditions.js';
import { allowedServer } from './servers.js';
import { type Patience, SmtpLink, type SmtpReply } from './smtp-link.js';
import { SmtpLinks } from './state.js';

const MOST_LINKS = 16;

/** The caller can change any field, so the host and port are never read back. */
export type SmtpHandle = {
  host: string | null;
  port: number | null;
  tx_timeout: number | null;
  private_hndl: number | null;
};

const invalid = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);
const isRefusal = ({ code }: SmtpReply): boolean => code >= 400;

export const lastOf = (replies: readonly SmtpReply[]): SmtpReply => replies[replies.length - 1];

export function requireAccepted(replies: readonly SmtpReply[]): void {
  const reply = lastOf(replies);
  if (isRefusal(reply)) throw serverFailure(`The mail server refused: ${reply.code} ${reply.text}`, reply.code);
}

function patienceOf(seconds: number | null, { signal }: SessionContext): Patience {
  if (seconds !== null && seconds < 0) throw invalid(`tx_timeout is ${seconds}. Give seconds, or NULL for no limit.`);
  return { seconds, signal };
}

export async function openConnection(
  context: SessionContext,
  { host, port, tx_timeout }: { host: string; port: number | null; tx_timeout: number | null },
): Promise<{ connection: SmtpHandle; reply: SmtpReply }> {
  const server = allowedServer(context, host, port ?? SMTP_PORT);
  const patience = patienceOf(tx_timeout, context);
  const links = context.session.stateOf(SmtpLinks);
  if (links.count >= MOST_LINKS) {
    throw new EspalierError(
      'LIMIT_EXCEEDED',
      `${MOST_LINKS} connections to mail servers are open. End some with QUIT.`,
    );
  }
  const link = new SmtpLink(server);
  const greeting = await link.replies(patience);
  if (isRefusal(lastOf(greeting))) link.close();
  requireAccepted(greeting);
  return { connection: { ...server, tx_timeout, private_hndl: links.add(link) }, reply: lastOf(greeting) };
}

/** An open connection, for the length of one call. */
export class SmtpTurn {
  private readonly link: SmtpLink;
  private readonly patience: Patience;

  constructor(context: SessionContext, handle: SmtpHandle | null) {
    this.link = context.session.stateOf(SmtpLinks).get(handle?.private_hndl);
    this.patience = patienceOf(handle?.tx_timeout ?? null, context);
  }

  /** `args` are what follows the verb, by the names of their parameters. */
  send(verb: string, args: Readonly<Record<string, string | null>> = {}): Promise<SmtpReply[]> {
    const words = Object.entries(args).flatMap(([key, text]) => (text ? [oneLine(key, text)] : []));
    return this.link.command([verb, ...words].join(' '), this.patience);
  }

  /** The address may be in angle brackets already. */
  sendPath(verb: string, key: string, address: string, parameters: string | null): Promise<SmtpReply[]> {
    const bare = oneLine(key, address)
      .trim()
      .replace(/^<(.*)>$/, '$1');
    if (/[\s<>]/.test(bare)) throw invalid(`${key}: Expected one address and no name, not ${shorten(address)}.`);
    return this.send(`${verb}:<${bare}>`, { parameters });
  }

  sendAny(cmd: string, arg: string | null): Promise<SmtpReply[]> {
    // After these the server would no longer read lines as we write them.
    if (/^\s*(STARTTLS|BDAT)\b/i.test(`${cmd} ${arg ?? ''}`)) {
      throw new EspalierError('NOT_SUPPORTED', 'STARTTLS and BDAT are not available. UTL_MAIL uses STARTTLS itself.');
    }
    return this.send(oneLine('cmd', cmd), { arg });
  }

  write(data: Buffer | string | null): Promise<void> {
    return this.link.write(Buffer.from(data ?? ''), this.patience);
  }

  endBody(): Promise<SmtpReply[]> {
    return this.link.endBody(this.patience);
  }

  async sendBody(body: string | null): Promise<SmtpReply[]> {
    const replies = await this.send('DATA');
    if (isRefusal(lastOf(replies))) return replies;
    await this.write(body);
    return this.endBody();
  }

  quit(): Promise<SmtpReply[]> {
    return this.send('QUIT').finally(() => this.link.close());
  }
}
