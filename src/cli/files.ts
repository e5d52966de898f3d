// Writing a file that may already exist.
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { EspalierError, messageOf } from '../base/errors.js';

/** Adds to the end of a file. */
export type WriteMore = (data: string | Uint8Array) => Promise<void>;

/** An old file stays whole until the new one is. A device or a pipe is written as it is. */
export async function replaceFile<Result>(
  file: string,
  fill: (write: WriteMore) => Promise<Result>,
  database = '',
): Promise<Result> {
  if (await isSameFile(file, database)) {
    throw new EspalierError('INVALID_PARAMETER', `${file} is the database itself. Give --out another name.`);
  }
  const refuse = fileRefusal('write', file);
  const old = await stat(file).catch(() => undefined);
  const isStream = old && !old.isFile();
  const place = old?.isFile() ? await realpath(file) : file;
  const draft = isStream ? file : `${place}.${process.pid}.tmp`;
  const handle = await open(draft, 'w', old?.mode).catch(refuse);
  try {
    const result = await fill((data) => handle.writeFile(data).catch(refuse));
    await handle.close().catch(refuse);
    if (!isStream) await rename(draft, place).catch(refuse);
    return result;
  } catch (error) {
    await handle.close().catch(() => {});
    if (!isStream) await rm(draft, { force: true });
    throw error;
  }
}

/** Whether both exist and are one file, under whatever names. */
export async function isSameFile(...paths: [string, string]): Promise<boolean> {
  const [one, other] = await Promise.all(paths.map((path) => stat(path).catch(() => undefined)));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

export function fileRefusal(verb: string, file: string): (cause: unknown) => never {
  return (cause) => {
    const reason = messageOf(cause).replace(/^\w+: |, \w+( '.*')?$/gs, '');
    throw new EspalierError('INVALID_FILE', `Cannot ${verb} ${file}: ${reason}.`, { cause });
  };
}
