// Documents that a command reads from a file, or writes to one or to standard output.
import { realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { EspalierError, messageOf } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import type { CallOptions, Database } from '../index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { printableLines } from './printable.js';
import { ExitStatus, interruptSignal } from './process.js';
import { readScripts } from './scripts.js';
import { withDatabase } from './with-database.js';

export interface OutputFlags extends CommonOptions {
  readonly out?: string;
}

const callOptions = (messages: Messages): CallOptions => ({
  signal: interruptSignal(),
  onNotice: (text) => messages.notice(text),
});

/** Hands the text of a file that `writer` wrote to `take`, and returns the exit status. */
export function readDocument(
  file: string,
  writer: string,
  flags: CommonOptions,
  take: (db: Database, text: string, options: CallOptions, messages: Messages) => Promise<unknown>,
): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  return withDatabase(flags, messages, async (db) => {
    const { size } = await stat(file).catch(refusal('read', file));
    enforceLimit(size, LIMITS.modelDocument, `bytes in ${file}`, `Give a file that ${writer} wrote.`);
    const [{ text }] = await readScripts([{ file }]);
    await take(db, text, callOptions(messages), messages);
    return ExitStatus.success;
  });
}

/** Returns the exit status. */
export function writeDocument(
  flags: OutputFlags,
  make: (db: Database, options: CallOptions) => Promise<string>,
): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  return withDatabase(flags, messages, async (db) => {
    const text = await make(db, callOptions(messages));
    if (flags.out === undefined) {
      process.stdout.on('error', () => {}).write(process.stdout.isTTY ? printableLines(text).join('\n') : text);
    } else {
      await replaceFile(flags.out, text, flags.db);
      messages.inform(`Wrote ${flags.out}.`);
    }
    return ExitStatus.success;
  });
}

/** An old file stays whole until the new one is. A device or a pipe is written as it is. */
async function replaceFile(file: string, text: string, database = ''): Promise<void> {
  const [old, source] = await Promise.all([file, database].map((path) => stat(path).catch(() => undefined)));
  if (old && old.ino === source?.ino && old.dev === source.dev) {
    throw new EspalierError('INVALID_PARAMETER', `${file} is the database itself. Give --out another name.`);
  }
  if (old && !old.isFile()) return writeFile(file, text).catch(refusal('write', file));
  const place = old ? await realpath(file) : file;
  const draft = `${place}.${process.pid}.tmp`;
  try {
    await writeFile(draft, text, { mode: old?.mode });
    await rename(draft, place);
  } catch (error) {
    await rm(draft, { force: true });
    refusal('write', file)(error);
  }
}

function refusal(verb: string, file: string): (cause: unknown) => never {
  return (cause) => {
    const reason = messageOf(cause).replace(/^\w+: |, \w+( '.*')?$/gs, '');
    throw new EspalierError('INVALID_FILE', `Cannot ${verb} ${file}: ${reason}.`, { cause });
  };
}
