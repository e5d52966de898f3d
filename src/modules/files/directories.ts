// The aliases of UTL_DIR. Their table can be edited, so a path is checked again each time that it is used.
import { resolve } from 'node:path';
import { EspalierError } from '../../base/errors.js';
import { isWithin, realPath } from '../../base/paths.js';
import { shorten } from '../../base/wording.js';
import { VARCHAR } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { createSystools, definitionsOf, isInSystools, SYSTOOLS } from '../systools.js';
import { fileError } from './conditions.js';
import { ConnectionAliases } from './state.js';

const NAME = 'directories';
const TABLE = `${SYSTOOLS}.${NAME}`;
const LAYOUT = { DIRECTORY_NAME: VARCHAR, DIRECTORY_PATH: VARCHAR };

export function requireFolder({ session }: SessionContext): string {
  const { folder } = session.allowances;
  if (folder !== undefined) return folder;
  throw fileError(
    'ACCESS_DENIED',
    'No folder is allowed. Start Espalier with --allow-files FOLDER, or connect with allowFiles set to a folder.',
  );
}

/** `path` is a real path, and `written` is how the caller named it. */
export function requireWithin(folder: string, path: string, written: string): void {
  if (isWithin(folder, path)) return;
  throw fileError('ACCESS_DENIED', `${shorten(written)} leads out of ${folder}, the one folder that is allowed.`);
}

export async function createDirectory(
  context: SessionContext,
  { alias, path }: { readonly alias: string; readonly path: string },
  { replace }: { readonly replace: boolean },
): Promise<void> {
  const { engine, session } = context;
  const folder = requireFolder(context);
  if (alias === '' || path === '') throw fileError('INVALID_PATH', 'Neither the alias nor the path may be empty.');
  requireWithin(folder, realPath(resolve(folder, path)), path);
  const exists = (await findPath(context, alias)) !== undefined;
  if (exists && !replace) {
    const message = `The alias ${shorten(alias)} exists already. Use CREATE_OR_REPLACE_DIRECTORY to change it.`;
    throw new EspalierError('FILE_ERROR', message, { sqlstate: '23505' });
  }
  if (!engine.capabilities.updates) {
    session.stateOf(ConnectionAliases).paths.set(alias, path);
    return context.notice('This engine cannot update rows, so the alias lasts only as long as this connection.');
  }
  if (!(await isInSystools(engine, NAME))) {
    await createSystools(engine);
    await engine.query(`CREATE TABLE ${TABLE} (${definitionsOf(engine, LAYOUT)}, PRIMARY KEY (DIRECTORY_NAME))`);
  }
  const [name, value] = [alias, path].map((text) => engine.dialect.text(text));
  await engine.query(
    exists
      ? `UPDATE ${TABLE} SET DIRECTORY_PATH = ${value} WHERE DIRECTORY_NAME = ${name}`
      : `INSERT INTO ${TABLE} VALUES (${name}, ${value})`,
  );
}

export async function dropDirectory(context: SessionContext, alias: string): Promise<void> {
  const { engine, session } = context;
  await directoryPath(context, alias);
  if (!engine.capabilities.updates) session.stateOf(ConnectionAliases).paths.delete(alias);
  else await engine.query(`DELETE FROM ${TABLE} WHERE DIRECTORY_NAME = ${engine.dialect.text(alias)}`);
}

/** The path as it was given. */
export async function directoryPath(context: SessionContext, alias: string): Promise<string> {
  requireFolder(context);
  const path = await findPath(context, alias);
  if (path !== undefined) return path;
  throw fileError('INVALID_PATH', `There is no alias ${shorten(alias)}. Make it with UTL_DIR.CREATE_DIRECTORY.`);
}

async function findPath({ engine, session }: SessionContext, alias: string): Promise<string | undefined> {
  if (!engine.capabilities.updates) return session.stateOf(ConnectionAliases).paths.get(alias);
  if (!(await isInSystools(engine, NAME))) return undefined;
  const [row] = await engine.query(
    `SELECT DIRECTORY_PATH FROM ${TABLE} WHERE DIRECTORY_NAME = ${engine.dialect.text(alias)}`,
  );
  return row && String(row[0]);
}
