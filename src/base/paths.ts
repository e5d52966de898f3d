import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { EspalierError } from './errors.js';

/** Follows links as far as the path exists. */
export function realPath(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  const whole = resolve(path);
  let existing = dirname(whole);
  let rest = basename(whole);
  while (!existsSync(existing) && existing !== dirname(existing)) {
    [existing, rest] = [dirname(existing), join(basename(existing), rest)];
  }
  return join(realpathSync.native(existing), rest);
}

export const isWithin = (folder: string, path: string): boolean => (path + sep).startsWith(join(folder, sep));

/** The real path of the folder that `allowFiles` names. */
export function allowedFolder(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new EspalierError('INVALID_PARAMETER', `Cannot allow files under ${path}: There is no such folder.`);
  }
  return realpathSync.native(path);
}
