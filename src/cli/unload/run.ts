import { resolve } from 'node:path';
import { throwIfCancelled } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { type CallOptions, type Database, EspalierError } from '../../index.js';
import { isSameFile, replaceFile, type WriteMore } from '../files.js';
import { Messages } from '../messages.js';
import type { CommonOptions } from '../options.js';
import { ExitStatus, interruptSignal, STOP_SIGNALS } from '../process.js';
import { withDatabase } from '../with-database.js';
import { csvFile, delFile, jsonFile, jsonLinesFile, xmlFile } from './layouts.js';
import { LOAD_SCRIPTS } from './load-scripts.js';
import { writeParquet } from './parquet.js';
import type { UnloadPlan } from './plan.js';
import { type UnloadedRows, writeRows } from './rows.js';

const LAYOUTS = { csv: csvFile, json: jsonFile, jsonl: jsonLinesFile, xml: xmlFile };

/** Returns the exit status. */
export function runUnload(plan: UnloadPlan, flags: CommonOptions): Promise<number> {
  const messages = new Messages(process.stderr, flags.quiet ?? false);
  // Ending at once would leave half a file beside the old one.
  const signal = interruptSignal([...STOP_SIGNALS, 'SIGHUP']);
  return withDatabase(flags, messages, async (db) => {
    const rowCount = await unload(db, plan, { signal, onNotice: (text) => messages.notice(text) }, flags.db);
    messages.inform(`Wrote ${counted(rowCount, 'row')} to ${plan.out}.`);
    if (plan.script) messages.inform(`Wrote ${plan.script.file}.`);
    return ExitStatus.success;
  });
}

/** Gives the number of rows. Neither file is replaced until both are whole. */
export async function unload(
  db: Database,
  plan: UnloadPlan,
  options: CallOptions = {},
  database = '',
): Promise<number> {
  const { source, out, format, script } = plan;
  const query = 'query' in source ? source.query : `SELECT * FROM ${await db.quoteTable(source.table)}`;
  const writeData = async (write: WriteMore): Promise<UnloadedRows> => {
    const rows = await (format === 'parquet'
      ? writeParquet(db, query, write, options)
      : writeRows(db, query, script?.destination === 'db2' ? delFile : LAYOUTS[format], write, options));
    throwIfCancelled(options.signal);
    return rows;
  };
  if (!script) return (await replaceFile(out, writeData, database)).rowCount;

  if ((await isSameFile(script.file, out)) || (await isSameFile(script.file, database))) {
    throw new EspalierError('INVALID_PARAMETER', `${script.file} holds data. Give --loadfile another name.`);
  }
  const writeBoth = async (write: WriteMore, writeScript: WriteMore): Promise<number> => {
    const rows = await writeData(write);
    await writeScript(
      await LOAD_SCRIPTS[script.destination]({ ...rows, path: resolve(out), format, table: script.table }),
    );
    return rows.rowCount;
  };
  return replaceFile(script.file, (writeScript) =>
    replaceFile(out, (write) => writeBoth(write, writeScript), database),
  );
}
