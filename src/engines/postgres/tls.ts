import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { badSetting, type ConnectionKeywords, type Keyword, oneOf } from './settings.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;

/** The ways to connect that `sslmode` allows, in the order to try them. `false` is without TLS. */
export function tlsAttempts(settings: ConnectionKeywords): (ConnectionOptions | false)[] {
  const trustsSystem = settings.sslrootcert === 'system';
  const mode = oneOf(settings, 'sslmode', MODES) ?? (trustsSystem ? 'verify-full' : 'prefer');
  if (mode === 'disable') return [false];
  if (trustsSystem && mode !== 'verify-full') throw badSetting('sslrootcert=system needs sslmode=verify-full.');
  const ca = trustsSystem ? undefined : fileFor(settings, 'sslrootcert', 'root.crt');
  if (!ca && !trustsSystem && mode.startsWith('verify')) {
    throw badSetting(
      `sslmode=${mode} needs a root certificate. Give its file as sslrootcert, or use sslrootcert=system with sslmode=verify-full.`,
    );
  }
  const tls: ConnectionOptions = {
    ca,
    crl: fileFor(settings, 'sslcrl', 'root.crl'),
    cert: fileFor(settings, 'sslcert', 'postgresql.crt'),
    key: fileFor(settings, 'sslkey', 'postgresql.key'),
    passphrase: settings.sslpassword,
    // As in libpq, a root certificate that is there is used in every mode.
    rejectUnauthorized: trustsSystem || ca !== undefined,
    ...(mode === 'verify-full' ? {} : { checkServerIdentity: () => undefined }),
  };
  if (settings.sslnegotiation === 'direct') return [tls];
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}

function fileFor(settings: ConnectionKeywords, key: Keyword, usualName: string): Buffer | undefined {
  const file = settings[key] ?? join(homedir(), '.postgresql', usualName);
  if (existsSync(file)) return readFileSync(file);
  if (settings[key]) throw badSetting(`${key}: There is no file ${file}.`);
  return undefined;
}
