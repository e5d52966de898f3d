import { createReadStream, createWriteStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { invalidFile, type TextContext } from './source.js';

export const STANDARD_INPUT = '-';
const HEAD_BYTES = 4096;
const GZIP = '1f8b';

/** What a file is when it starts with these bytes, and how to get a table out of it. */
const UNREADABLE: readonly [RegExp, string][] = [
  [/^d0cf11e0/, 'an old or encrypted Excel workbook. Save it as .xlsx with no password, or save the sheet as CSV'],
  [/^(28b52ffd|fd377a58|425a683.314159)/, 'compressed with something other than gzip. Unpack it first'],
  [/^25504446/, 'a PDF document. Export the table as CSV'],
  [/^53514c69746520666f726d6174|^.{16}4455434b..000000/, 'a database. Export the table as CSV or Parquet'],
];

/** A regular, uncompressed file, which can be read more than once. */
export interface PlainFile {
  readonly path: string;
  readonly size: number;
  readonly head: Buffer;
}

export async function unpack(path: string, loading: TextContext, { mayBeEmpty = false } = {}): Promise<PlainFile> {
  const { scratch, signal } = loading;
  let file: PlainFile;
  const entry = path === STANDARD_INPUT ? undefined : await stat(path);
  if (entry?.isDirectory()) throw invalidFile('It is a folder. Name one file in it.');
  if (entry?.isFile()) {
    file = await inspect(path);
  } else {
    const pipe = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    await pipeline(pipe, createWriteStream(join(scratch, 'piped')), { signal });
    file = await inspect(join(scratch, 'piped'));
  }
  if (file.head.toString('hex').startsWith(GZIP)) file = await gunzip(file, loading);
  if (file.size === 0 && !mayBeEmpty) throw invalidFile('The file is empty.');
  const start = file.head.toString('hex', 0, 16);
  const unreadable = UNREADABLE.find(([magic]) => magic.test(start));
  if (unreadable) throw invalidFile(`The file is ${unreadable[1]}.`);
  return file;
}

async function gunzip(file: PlainFile, loading: TextContext): Promise<PlainFile> {
  const path = join(loading.scratch, 'unpacked');
  loading.progress('unpacking');
  loading.readAs('gzipped');
  await pipeline(createReadStream(file.path), createGunzip(), createWriteStream(path), {
    signal: loading.signal,
  }).catch((error: NodeJS.ErrnoException) => {
    if (!error.code?.startsWith('Z_')) throw error;
    throw invalidFile(`The gzip data is damaged or cut short (${error.message}). Get the file again.`);
  });
  return inspect(path);
}

async function inspect(path: string): Promise<PlainFile> {
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEAD_BYTES));
    return { path, size: (await handle.stat()).size, head: buffer.subarray(0, bytesRead) };
  } finally {
    await handle.close();
  }
}
