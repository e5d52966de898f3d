// What the operator lets routines reach outside the database. It is fixed on connecting, so no statement can widen it.
import { EspalierError } from '../base/errors.js';
import { allowedFolder } from '../base/paths.js';

export const SMTP_PORT = 25;
const SERVER = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/;

export interface AllowanceOptions {
  /** Only a folder turns UTL_DIR and UTL_FILE on. */
  readonly allowFiles?: boolean | string;
  /** The mail servers that UTL_MAIL and UTL_SMTP may reach, as `host[:port],...`. */
  readonly smtp?: string;
}

export interface SmtpServer {
  /** In lower case. */
  readonly host: string;
  readonly port: number;
}

export interface Allowances {
  /** A real path. */
  readonly folder?: string;
  readonly smtpServers: readonly SmtpServer[];
}

export function allowancesFrom({ allowFiles, smtp }: AllowanceOptions): Allowances {
  return {
    folder: typeof allowFiles === 'string' ? allowedFolder(allowFiles) : undefined,
    smtpServers: smtp === undefined ? [] : String(smtp).split(',').map(parseServer),
  };
}

function parseServer(text: string): SmtpServer {
  const [, address, host = address, digits = SMTP_PORT] = SERVER.exec(text.trim().toLowerCase()) ?? [];
  const port = Number(digits);
  if (host && port >= 1 && port <= 65_535) return { host, port };
  throw new EspalierError('INVALID_PARAMETER', `smtp=${text}: Expected host or host:port, such as localhost:25.`);
}
