import type { DuckDBConnection } from '@duckdb/node-api';
import { EspalierError } from '../../base/errors.js';
import { allowedFolder } from '../../base/paths.js';
import { duckDbDialect as dialect } from './dialect.js';
import { type Guard, guardFor } from './guard.js';

/** What SQL may reach in a confined instance. */
export interface Confinement {
  /** The real path of the one folder that is open to SQL, if any. */
  readonly folder?: string;
}

/** The settings are an instance's, so connections that open together must not interleave their changes. */
let latest: Promise<unknown> = Promise.resolve();

/**
 * Applies the settings of `EngineOptions`, and gives the check that each statement must pass.
 * Confining an instance is for good, and holds for all its connections.
 */
export function configure(
  connection: DuckDBConnection,
  threads: number | undefined,
  confinement: Confinement | undefined,
): Promise<Guard> {
  const turn = latest.then(async () => {
    if (threads !== undefined && (await setting(connection, 'threads')) !== String(threads)) {
      await connection.run(`SET threads = ${threads}`);
    }
    if (!confinement) return () => {};
    await confine(connection, confinement);
    const ownFiles = await connection.runAndReadAll(
      "SELECT unnest(current_setting('allowed_paths')) UNION SELECT current_setting('temp_directory')",
    );
    return guardFor(confinement.folder, ownFiles.getRows().flat().filter(Boolean).map(String));
  });
  latest = turn.catch(() => {});
  return turn;
}

export function confinementFor(allowFiles: boolean | string = true): Confinement | undefined {
  if (typeof allowFiles === 'boolean') return allowFiles ? undefined : {};
  return { folder: allowedFolder(allowFiles) };
}

async function confine(connection: DuckDBConnection, { folder }: Confinement): Promise<void> {
  if ((await setting(connection, 'lock_configuration')) === 'true') return requireConfinedTo(connection, folder);
  await connection.run(`
    SET allowed_directories = [${folder === undefined ? '' : dialect.text(folder)}];
    SET allowed_configs = ['TimeZone'];
    SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false;
    SET enable_external_access = false;
    SET lock_configuration = true`);
}

async function requireConfinedTo(connection: DuckDBConnection, folder: string | undefined): Promise<void> {
  // DuckDB adds the folder that it spills to, and ends each entry with a slash.
  const entry = (sql: string): string => `rtrim(replace(${sql}, '\\', '/'), '/')`;
  const reader = await connection.runAndReadAll(`
    SELECT NOT current_setting('enable_external_access') AND count(*) = ${folder === undefined ? 0 : 1}
      AND count(*) FILTER (${entry('allowed')} <> ${entry(dialect.text(folder ?? ''))}) = 0
    FROM unnest(current_setting('allowed_directories')) AS folders(allowed)
    WHERE parse_filename(${entry('allowed')}) <> parse_filename(current_setting('temp_directory'))`);
  if (reader.getRows()[0][0] === true) return;
  throw new EspalierError(
    'CONNECTION_FAILED',
    'The database is already open with other limits on files. Give all its connections the same allowFiles.',
  );
}

async function setting(connection: DuckDBConnection, name: string): Promise<string> {
  return String((await connection.runAndReadAll(`SELECT current_setting('${name}')`)).getRows()[0][0]);
}
