// What UTL_FILE does to whole files.
import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { type FileHandle, open, rename, rm, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { EspalierError, throwIfCancelled } from '../../base/errors.js';
import { counted, withCommas } from '../../base/wording.js';
import type { SessionContext } from '../../routine/context.js';
import { attempting, fileError } from './conditions.js';
import { LINE_FEED, LineFile } from './line-file.js';
import { type FilePlace, locate } from './places.js';
import { OpenFiles } from './state.js';

const { O_RDONLY, O_WRONLY, O_CREAT, O_TRUNC, O_APPEND, O_NOFOLLOW } = constants;
const MODES = new Map([
  ['r', O_RDONLY],
  ['w', O_WRONLY | O_CREAT | O_TRUNC],
  ['a', O_WRONLY | O_CREAT | O_APPEND],
]);
const LONGEST_LINE = 32_672;
const MOST_OPEN_FILES = 50;

interface NamedFile {
  readonly location: string;
  readonly filename: string;
}

interface FileAndDestination extends NamedFile {
  readonly dest_dir: string;
  readonly dest_file: string;
}

export async function openFile(
  context: SessionContext,
  { location, filename, open_mode, max_linesize }: NamedFile & { open_mode: string; max_linesize: number },
): Promise<number> {
  const place = await locate(context, location, filename);
  const flags = MODES.get(open_mode.toLowerCase());
  if (flags === undefined) throw fileError('INVALID_MODE', `The mode is '${open_mode}'. Give r, w or a.`);
  if (max_linesize < 1 || max_linesize > LONGEST_LINE) {
    throw fileError('INVALID_MAXLINESIZE', `max_linesize is ${max_linesize}. Give 1 to ${withCommas(LONGEST_LINE)}.`);
  }
  const files = context.session.stateOf(OpenFiles);
  if (files.byHandle.size >= MOST_OPEN_FILES) {
    throw new EspalierError('LIMIT_EXCEEDED', `A connection may have ${MOST_OPEN_FILES} files open. Close some.`);
  }
  const isForWriting = flags !== O_RDONLY;
  if (isForWriting) requireClosed(context, place);
  else requireExisting(place);
  const handle = await attempting(`open ${place.name}`, 'INTERNAL_ERROR', () => open(place.path, flags | O_NOFOLLOW));
  return files.add(new LineFile(handle, place, isForWriting, max_linesize));
}

/** A link is removed, not its target. */
export async function removeFile(context: SessionContext, { location, filename }: NamedFile): Promise<void> {
  const place = await locate(context, location, filename);
  requireClosed(context, place);
  await attempting(`remove ${place.name}`, 'DELETE_FAILED', () => unlink(place.entry));
}

export async function renameFile(
  context: SessionContext,
  args: FileAndDestination & { replace: boolean },
): Promise<void> {
  const [source, target] = await locateBoth(context, args);
  requireClosed(context, source);
  // From another folder, a relative link would lead somewhere else.
  if (source.entry !== source.path) throw fileError('RENAME_FAILED', `${source.name} is a link, and cannot be moved.`);
  if (target.exists && !args.replace) {
    throw fileError('RENAME_FAILED', `${target.name} exists already. Set replace to 1 to overwrite it.`);
  }
  await attempting(`move ${source.name}`, 'RENAME_FAILED', () => rename(source.path, target.path));
}

/** The copy takes its name only when it is whole. */
export async function copyFile(
  context: SessionContext,
  args: FileAndDestination & { start_line: number; end_line: number | null },
): Promise<void> {
  const [source, target] = await locateBoth(context, args);
  const [first, last] = [args.start_line, args.end_line ?? Number.POSITIVE_INFINITY];
  if (first < 1 || last < first) {
    throw fileError('INVALID_OFFSET', 'start_line must be at least 1, and end_line at least start_line.');
  }
  const draft = join(dirname(target.path), `.espalier-${randomUUID()}`);
  await attempting(`copy ${source.name}`, 'WRITE_ERROR', async () => {
    const from = await open(source.path, O_RDONLY | O_NOFOLLOW);
    try {
      const to = await open(draft, 'wx', ((await from.stat()).mode & 0o666) | 0o200);
      const lines = await copyLines(from, to, first, last, context.signal).finally(() => to.close());
      if (first > Math.max(lines, 1)) {
        throw fileError('INVALID_OFFSET', `start_line is ${first}, but ${source.name} has ${counted(lines, 'line')}.`);
      }
      await rename(draft, target.path);
    } finally {
      await Promise.all([from.close(), rm(draft, { force: true })]);
    }
  });
}

/** Gives the number of lines that it read. */
async function copyLines(from: FileHandle, to: FileHandle, first: number, last: number, signal?: AbortSignal) {
  let lines = 0;
  let isAtLineStart = true;
  for await (const chunk of from.createReadStream({ autoClose: false }) as AsyncIterable<Buffer>) {
    throwIfCancelled(signal);
    const kept: Buffer[] = [];
    for (let start = 0, end = 0; start < chunk.length; start = end) {
      if (isAtLineStart) lines++;
      end = chunk.indexOf(LINE_FEED, start) + 1 || chunk.length;
      isAtLineStart = chunk[end - 1] === LINE_FEED;
      if (lines >= first && lines <= last) kept.push(chunk.subarray(start, end));
    }
    await to.writeFile(Buffer.concat(kept));
    if (lines > last) break;
  }
  return lines;
}

async function locateBoth(context: SessionContext, args: FileAndDestination): Promise<[FilePlace, FilePlace]> {
  const source = await locate(context, args.location, args.filename);
  const target = await locate(context, args.dest_dir, args.dest_file);
  requireExisting(source);
  requireClosed(context, target);
  return [source, target];
}

function requireExisting({ exists, name }: FilePlace): void {
  if (!exists) throw fileError('INVALID_FILENAME', `There is no file ${name}.`);
}

function requireClosed({ session }: SessionContext, { path, name }: FilePlace): void {
  if ([...session.stateOf(OpenFiles).byHandle.values()].some(({ place }) => place.path === path)) {
    throw fileError('FILE_OPEN', `${name} is open. Close it first, with FCLOSE or FCLOSE_ALL.`);
  }
}
