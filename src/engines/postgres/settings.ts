// Connection settings as libpq reads them: from the URL, else from the service file, else from the environment.
// No message here repeats any part of the URL, since a password with a stray character may land anywhere in it.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { EspalierError } from '../../base/errors.js';
import { listOf } from '../../base/wording.js';

/** Each keyword, with its environment variable. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  service: 'PGSERVICE',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  channel_binding: 'PGCHANNELBINDING',
  sslmode: 'PGSSLMODE',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslpassword: undefined,
} as const;

export type Keyword = keyof typeof VARIABLES;
export type ConnectionKeywords = Partial<Record<Keyword, string>>;

const URL_PARTS =
  /^\w+:\/\/(?:(?<user>[^:/?]*)(?::(?<password>[^/?]*))?@)?(?:\[(?<address>[^\]]*)\]|(?<host>[^:/?@,]*))(?::(?<port>\d*))?(?:\/(?<dbname>[^?@]*))?(?:\?(?<query>.*))?$/s;

export function badSetting(message: string): EspalierError {
  return new EspalierError('CONNECTION_FAILED', message);
}

export function settingsFor(url: string): ConnectionKeywords {
  const written = fromUrl(url);
  const environment = known(
    Object.entries(VARIABLES).map(([key, variable]) => [key, variable && process.env[variable]]),
  );
  const service = written.service ?? environment.service;
  return { ...environment, ...(service ? fromService(service) : {}), ...written };
}

export function oneOf<Word extends string>(
  settings: ConnectionKeywords,
  key: Keyword,
  words: readonly Word[],
): Word | undefined {
  const word = words.find((candidate) => candidate === settings[key]);
  if (word || settings[key] === undefined) return word;
  throw badSetting(`The setting ${key} must be ${listOf(words, 'or')}.`);
}

/** The first line of the password file that matches. Like libpq, we pass over a file that others may read. */
export function storedPassword(settings: ConnectionKeywords, wanted: readonly string[]): string | undefined {
  const file = settings.passfile ?? join(homedir(), '.pgpass');
  if (!existsSync(file) || (process.platform !== 'win32' && statSync(file).mode & 0o077)) return undefined;
  for (const line of readFileSync(file, 'utf8').split(/\r?\n/)) {
    const fields = [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map(([, field]) => field.replace(/\\(.)/g, '$1'));
    if (wanted.every((value, index) => fields[index] === '*' || fields[index] === value)) return fields[4];
  }
  return undefined;
}

function fromUrl(url: string): ConnectionKeywords {
  const malformed = badSetting(
    'The URL is not of the form postgres://user:password@host:port/database?key=value. Give one host, and percent-encode characters such as / ? @ and % in a name or a password.',
  );
  const { address, host = address, query = '', ...parts } = URL_PARTS.exec(url)?.groups ?? {};
  if (host === undefined) throw malformed;
  const pairs = query.split('&').flatMap((pair) => (pair ? [pair.split(/=(.*)/s)] : []));
  try {
    const entries = [...Object.entries({ ...parts, host }), ...pairs];
    return known(entries.map(([key, value]) => [key, value && decodeURIComponent(value)]));
  } catch (error) {
    throw error instanceof URIError ? malformed : error;
  }
}

function fromService(service: string): ConnectionKeywords {
  const file = process.env.PGSERVICEFILE || join(homedir(), '.pg_service.conf');
  const sections = existsSync(file)
    ? readFileSync(file, 'utf8')
        .split(/^\s*\[/m)
        .slice(1)
    : [];
  const section = sections.find((candidate) => candidate.startsWith(`${service}]`));
  if (!section) throw badSetting(`There is no service ${service} in ${file}.`);
  return known([...section.matchAll(/^\s*(\w+)=(.*)$/gm)].map(([, key, value]) => [key, value.trim()]));
}

/** Leaves out what is empty, and refuses what we would otherwise ignore. */
function known(entries: readonly (readonly [string, string | undefined])[]): ConnectionKeywords {
  if (entries.every(([key]) => Object.hasOwn(VARIABLES, key))) {
    return Object.fromEntries(entries.filter(([, value]) => value));
  }
  const keywords = Object.keys(VARIABLES);
  throw badSetting(`A connection setting is unknown. The settings are ${listOf(keywords, 'and', keywords.length)}.`);
}
