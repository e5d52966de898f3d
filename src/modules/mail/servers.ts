import { EspalierError } from '../../base/errors.js';
import { listOf, shorten } from '../../base/wording.js';
import type { SmtpServer } from '../../routine/allowances.js';
import type { SessionContext } from '../../routine/context.js';

export const serverName = ({ host, port }: SmtpServer): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

export function allowedServers({ session }: SessionContext): readonly SmtpServer[] {
  const { smtpServers } = session.allowances;
  if (smtpServers.length > 0) return smtpServers;
  throw new EspalierError(
    'PERMISSION_DENIED',
    'No mail server is allowed. Start Espalier with --smtp host[:port], or connect with the option smtp.',
  );
}

/** Names are compared as text, so that nothing is looked up for one that is refused. */
export function allowedServer(context: SessionContext, host: string, port: number): SmtpServer {
  const servers = allowedServers(context);
  const server = servers.find((each) => each.host === host.toLowerCase() && each.port === port);
  if (server) return server;
  throw new EspalierError(
    'PERMISSION_DENIED',
    `${shorten(serverName({ host, port }))} is not an allowed mail server. Use ${listOf(servers.map(serverName), 'or')}.`,
  );
}
