import stringWidth from 'string-width';
import { counted } from '../base/wording.js';
import type { LoadOptions, LoadResult } from '../load/options.js';
import { showIdentifier } from '../sql/names.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { ExitStatus, interruptSignal, STOP_SIGNALS } from './process.js';
import { withDatabase } from './with-database.js';

/** Loads a file, gives an account of how it was read, and returns the exit status. */
export function runLoad(file: string, loadOptions: LoadOptions, options: CommonOptions): Promise<number> {
  const messages = new Messages(process.stderr, options.quiet ?? false);
  // Ending at once would leave a copy of the file in the temporary folder.
  const signal = interruptSignal([...STOP_SIGNALS, 'SIGHUP']);
  return withDatabase(options, messages, async (db) => {
    const result = await messages.withProgress((onProgress) => db.load(file, { ...loadOptions, signal, onProgress }));
    for (const line of account(file, result)) messages.inform(line);
    for (const notice of result.notices) messages.notice(notice);
    if (options.db === undefined) messages.notice('Without --db this was a trial run, and the table is gone.');
    return ExitStatus.success;
  });
}

function account(file: string, { table, rowCount, columns, readAs }: LoadResult): string[] {
  const names = columns.map(({ name }) => showIdentifier(name));
  const width = Math.max(...names.map((name) => stringWidth(name)));
  return [
    `Read ${file}: ${readAs.join(', ')}.`,
    `Loaded ${counted(rowCount, 'row')} into ${showIdentifier(table)}:`,
    ...names.map((name, index) => `  ${name}${' '.repeat(width - stringWidth(name))}  ${columns[index].type.name}`),
  ];
}
