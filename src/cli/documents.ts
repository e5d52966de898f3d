// Documents that a command reads from a file, or writes to one or to standard output.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { enforceLimit, LIMITS } from '../base/limits.js';
import type { CallOptions, Database } from '../index.js';
import { fileRefusal, replaceFile } from './files.js';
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

export interface DocumentFile {
  readonly file: string;
  /** What writes such files. */
  readonly writer: string;
  /** Sees the first bytes as characters, and so can name a binary format before it fails as text. */
  checkStart?(start: string): void;
}

const START_BYTES = 200;

/** Hands the file's text to `take`, and returns the exit status. */
export function readDocument(
  { file, writer, checkStart }: DocumentFile,
  flags: CommonOptions,
  take: (db: Database, text: string, options: CallOptions, messages: Messages) => Promise<unknown>,
): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  return withDatabase(flags, messages, async (db) => {
    const found = await stat(file).catch(fileRefusal('read', file));
    enforceLimit(found.size, LIMITS.modelDocument, `bytes in ${file}`, `Give a file that ${writer} wrote.`);
    // A pipe can be read only once.
    if (checkStart && found.isFile()) {
      const start = await buffer(createReadStream(file, { end: START_BYTES })).catch(fileRefusal('read', file));
      checkStart(start.toString('latin1'));
    }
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
      await replaceFile(flags.out, (write) => write(text), flags.db);
      messages.inform(`Wrote ${flags.out}.`);
    }
    return ExitStatus.success;
  });
}
