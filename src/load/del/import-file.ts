// Db2's IMPORT and LOAD: the rows that can be converted go into a table that exists, and notices count the rest.
import { realpath, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { EspalierError, throwIfCancelled } from '../../base/errors.js';
import { counted, listOf } from '../../base/wording.js';
import { findTable, type Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { BIGINT, type Outcome, type TableRef, VARCHAR } from '../../engines/types.js';
import { showIdentifier } from '../../sql/names.js';
import { fileError } from '../load-file.js';
import { makeScratch } from '../scratch.js';
import type { TextContext } from '../source.js';
import { asText } from '../text/encoding.js';
import type { TextFile } from '../text/lines.js';
import { unpack } from '../unpack.js';
import { type ImportCommand, parseImport } from './command.js';
import { readRecords } from './records.js';
import { RowConverter } from './rows.js';

export async function importFile(statement: string, context: Context): Promise<Outcome> {
  const { engine, signal } = context;
  const command = parseImport(statement);
  const path = resolve(command.file);
  // This fails if the connection was opened so that it may not reach the file.
  await engine.readsFile?.(await realpath(path).catch(() => path));
  const scratch = await makeScratch();
  try {
    const notice = (text: string): void => context.notice(inImportTerms(text));
    const options = { encoding: command.format.encoding };
    const reading: TextContext = { ...context, options, scratch, notice, readAs: () => {} };
    const file = await unpack(path, reading, { mayBeEmpty: true })
      .then((plain) => (plain.size > 0 ? asText(plain, reading) : { ...plain, encoding: 'utf-8' }))
      .catch((thrown: unknown) => {
        throwIfCancelled(signal);
        const error = fileError(thrown, scratch);
        throw new EspalierError(error.code, inImportTerms(error.message), error).within(command.file);
      });
    const { rowCount, notices } = await engine.atomically(() => importRows(engine, command, file, reading));
    if (command.idle.length > 0) notices.push(`These have no effect here: ${listOf(command.idle)}.`);
    for (const text of notices) context.notice(text);
    return { command: command.verb, resultSets: [], rowCount };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** The readers of text advise the options of `espalier load`. */
function inImportTerms(message: string): string {
  return message
    .replace(/--encoding windows-1250.*/, 'MODIFIED BY CODEPAGE=1250.')
    .replace('--encoding', 'CODEPAGE')
    .replace(/Give --quotes none.*/, 'Write MODIFIED BY NOCHARDEL if quotes are ordinary text here.');
}

/** The rows wait as text in a work table, so the target is not touched until the whole file has been read. */
async function importRows(
  engine: Engine,
  command: ImportCommand,
  file: TextFile,
  reading: TextContext,
): Promise<{ rowCount: number; notices: string[] }> {
  const table = await findTable(engine, command.table);
  if (table.isView) throw new EspalierError('NOT_SUPPORTED', `${showIdentifier(table.name)} is a view. Name a table.`);
  const definitions = await engine.catalog.definitions(table, table.name);
  const converter = new RowConverter(table, definitions, command);
  const layout = [
    { name: 'line', type: BIGINT },
    { name: 'omission', type: VARCHAR },
    ...converter.columns.map((_, at) => ({ name: `field${at}`, type: VARCHAR })),
  ];
  const work = await engine.createWorkTable(table, layout);
  let converted = 0;
  try {
    for await (const records of readRecords(file, command, reading)) {
      const rows = records.map((record) => converter.convert(record)).filter((row) => row !== undefined);
      await engine.insert(work, layout, rows);
      converted += rows.length;
    }
  } catch (error) {
    if (!(error instanceof EspalierError) || error.code !== 'INVALID_FILE') throw error;
    throw new EspalierError(error.code, inImportTerms(error.message), error).within(command.file);
  }

  reading.progress('writing');
  const { dialect, capabilities } = engine;
  const target = dialect.table(table);
  if (command.replaces) await engine.query(`${capabilities.updates ? 'DELETE FROM' : 'TRUNCATE TABLE'} ${target}`);
  const keyLength = definitions.filter(({ keyPosition }) => keyPosition).length;
  const repeated = await dropRepeatedKeys(engine, table, work, converter, keyLength);
  // Rows that bring their own numbers go first.
  for (const omission of [...converter.omissions].sort()) {
    const given = valuesOf(engine, converter).filter((_, at) => omission[at] === '0');
    if (given.length === 0) throw new EspalierError('INVALID_DATA', 'A row has a value for none of the columns.');
    await engine.query(`
      INSERT INTO ${target} (${given.map(({ name }) => name).join(', ')})
      SELECT ${given.map(({ sql }) => sql).join(', ')} FROM ${dialect.table(work)} AS w
      WHERE omission = ${dialect.text(omission)} ORDER BY line`);
  }
  await engine.drop(work);
  const notices = converter.notices();
  if (repeated > 0) notices.push(`Skipped ${counted(repeated, 'row')} whose primary key was taken.`);
  return { rowCount: converted - repeated, notices };
}

function valuesOf({ dialect }: Engine, { columns }: RowConverter): { name: string; sql: string; isKey: boolean }[] {
  return columns.map(({ column: { name, type, nativeType, keyPosition } }, at) => ({
    name: dialect.identifier(name),
    sql: dialect.fromLabel(`w.field${at}`, type, nativeType),
    isKey: keyPosition !== undefined,
  }));
}

/** Of the rows with one key, that in the table stays, or else the first in the file. Gives how many are dropped. */
async function dropRepeatedKeys(
  engine: Engine,
  table: Table,
  work: TableRef,
  converter: RowConverter,
  keyLength: number,
): Promise<number> {
  const { dialect } = engine;
  const key = valuesOf(engine, converter).filter(({ isKey }) => isKey);
  if (key.length === 0 || key.length < keyLength) return 0;
  const rows = `${dialect.table(work)} AS w`;
  const { rowCount = 0 } = await engine.execute(`
    DELETE FROM ${dialect.table(work)} WHERE line IN (
      SELECT line FROM (
        SELECT line, row_number() OVER (PARTITION BY ${key.map(({ sql }) => sql).join(', ')} ORDER BY line) AS turn
        FROM ${rows} WHERE ${key.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ')}
      ) AS numbered WHERE turn > 1
      UNION ALL SELECT w.line FROM ${rows}
      JOIN ${dialect.table(table)} AS t ON ${key.map(({ name, sql }) => `t.${name} = ${sql}`).join(' AND ')})`);
  return rowCount;
}
