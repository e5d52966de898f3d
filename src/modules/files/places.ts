// Where an alias and a file name really lead, and whether SQL may go there.
import { existsSync, lstatSync, readlinkSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { isWithin, realPath } from '../../base/paths.js';
import { shorten } from '../../base/wording.js';
import type { SessionContext } from '../../routine/context.js';
import { attempting, fileError } from './conditions.js';
import { directoryPath, requireFolder, requireWithin } from './directories.js';

const MOST_LINKS = 40;

export interface FilePlace {
  /** The file name, for messages. */
  readonly name: string;
  /** The entry in its real folder, which may be a link. */
  readonly entry: string;
  /** What the entry leads to: a plain file, or nothing yet. */
  readonly path: string;
  readonly exists: boolean;
}

export async function locate(context: SessionContext, alias: string, filename: string): Promise<FilePlace> {
  const folder = requireFolder(context);
  const directory = resolve(folder, await directoryPath(context, alias));
  const name = shorten(filename);
  if (filename === '' || isAbsolute(filename) || filename.endsWith('/') || /\p{Cc}/u.test(filename)) {
    throw fileError('INVALID_FILENAME', "Give a file name within the alias's folder, with no control characters.");
  }
  const ownFiles = (await context.engine.catalog.ownFiles?.()) ?? [];
  return attempting(`find ${name}`, 'INVALID_PATH', async () => {
    const entry = entryAt(folder, directory + sep + filename, name);
    let path = entry;
    let stats = lstatSync(path, { throwIfNoEntry: false });
    // Links are followed by hand, since one may lead to a file that does not exist yet.
    for (let links = 0; stats?.isSymbolicLink(); links++) {
      if (links === MOST_LINKS) throw fileError('INVALID_PATH', `The links of ${name} go round in a circle.`);
      const target = readlinkSync(path);
      path = entryAt(folder, isAbsolute(target) ? target : dirname(path) + sep + target, name);
      stats = lstatSync(path, { throwIfNoEntry: false });
    }
    // Reading is refused too: closing a file drops the lock that keeps other processes out of the database.
    if (ownFiles.some((own) => isPartOf(own, path, stats))) {
      throw fileError('ACCESS_DENIED', `${name} is one of the database's own files. Choose another name.`);
    }
    if (stats && !stats.isFile()) throw fileError('INVALID_OPERATION', `${name} is not a plain file.`);
    return { name, entry, path, exists: stats !== undefined };
  });
}

/** Resolves all but the last part. `path` is not normalised, since `..` after a link starts from the link's target. */
function entryAt(folder: string, path: string, name: string): string {
  const parent = dirname(path);
  if (!existsSync(parent)) {
    // What exists outside the folder is not told.
    requireWithin(folder, realPath(parent), name);
    throw fileError('INVALID_PATH', `The folder of ${name} does not exist.`);
  }
  const entry = join(realpathSync.native(parent), basename(path));
  requireWithin(folder, entry, name);
  return entry;
}

/** Some file systems ignore case, and a hard link is the same file under another name. */
function isPartOf(own: string, path: string, stats: Stats | undefined): boolean {
  if (isWithin(realPath(own).toLowerCase(), path.toLowerCase())) return true;
  const other = stats && statSync(own, { throwIfNoEntry: false });
  return other !== undefined && other.dev === stats?.dev && other.ino === stats.ino;
}
