import { realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { EspalierError, messageOf } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import type { EngineName } from '../engines/registry.js';
import type { CallOptions, Database, QueryResult } from '../index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { printableLines } from './printable.js';
import { ExitStatus, interruptSignal } from './process.js';
import { readScripts } from './scripts.js';
import { withDatabase } from './with-database.js';

interface OutputFlags extends CommonOptions {
  readonly out?: string;
}

export interface ReportFlags extends OutputFlags {
  readonly test?: string;
  readonly target?: string;
}

export interface ExportFlags extends OutputFlags {
  readonly as: 'json' | 'sql' | 'pmml' | 'rules' | 'dot' | 'svg';
  readonly dialect?: EngineName;
}

export interface ImportFlags extends CommonOptions {
  readonly model?: string;
  readonly replace?: boolean;
}

export function runReport(model: string, flags: ReportFlags): Promise<number> {
  return writeDocument(flags, (db, options) =>
    db.exportReport({ model, testtable: flags.test, target: flags.target }, options),
  );
}

export function runExport(model: string, flags: ExportFlags): Promise<number> {
  return writeDocument(flags, (db, options) => {
    if (flags.as === 'json') return db.exportModel({ model }, options);
    if (flags.as === 'sql') return db.exportSql({ model, dialect: flags.dialect }, options);
    return flags.as === 'pmml'
      ? db.exportPmml({ model }, options)
      : db.printModel({ model, format: flags.as }, options);
  });
}

export function runImport(file: string, flags: ImportFlags): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  return withDatabase(flags, messages, async (db) => {
    const { size } = await stat(file).catch(refusal('read', file));
    enforceLimit(size, LIMITS.modelDocument, `bytes in ${file}`, 'Give a file that espalier export wrote.');
    const [{ text: json }] = await readScripts([{ file }]);
    const { rows } = await db.importModel(
      { json, model: flags.model, replace: flags.replace },
      { signal: interruptSignal() },
    );
    messages.inform(`Imported ${rows[0].MODELNAME}.`);
    if (flags.db === undefined) messages.notice('Without --db this was a trial run, and the model is gone.');
    return ExitStatus.success;
  });
}

/** The call gives the document as the lines in its one column. */
function writeDocument(
  flags: OutputFlags,
  call: (db: Database, options: CallOptions) => Promise<QueryResult>,
): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  return withDatabase(flags, messages, async (db) => {
    const { columns, rows } = await call(db, { signal: interruptSignal(), onNotice: (text) => messages.notice(text) });
    const text = rows.map((row) => `${row[columns[0]]}\n`).join('');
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
