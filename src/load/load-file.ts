import { realpath, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { getSystemErrorMap, isDeepStrictEqual } from 'node:util';
import { asEspalierError, EspalierError, throwIfCancelled } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { type Output, planOutput } from '../columns/outputs.js';
import { FileReader } from '../engines/duckdb/file-reader.js';
import type { Context, Engine } from '../engines/engine.js';
import { BIGINT } from '../engines/types.js';
import { type QualifiedName, showIdentifier } from '../sql/names.js';
import { appendRows, type ExistingTable, existingTable, matchColumns, namedByPosition } from './append.js';
import { checkOptions } from './check-options.js';
import { columnNames, idName, storedName, tableName } from './names.js';
import { writeObjects } from './objects.js';
import { openSource } from './open-source.js';
import type { LoadOptions, LoadResult } from './options.js';
import { makeScratch } from './scratch.js';
import { invalidFile, type LoadContext, ROW_NUMBER } from './source.js';
import { declaredTypes } from './types/declared.js';
import { typeColumns } from './types/typed-columns.js';
import { STANDARD_INPUT } from './unpack.js';
import { portable, type TypedRows, writeDirectly, writeInBatches } from './write.js';

interface LoadOrigin {
  /** What messages call it. */
  readonly label: string;
  /** Whether the engine can read the file itself. */
  readonly direct?: boolean;
  pathIn(loading: LoadContext): Promise<string>;
}

export async function loadFile(file: string, options: LoadOptions, context: Context): Promise<LoadResult> {
  const { engine } = context;
  checkOptions(options);
  const name = tableName(file, options.table);
  const path = file === STANDARD_INPUT ? file : resolve(file);
  const direct = await engine.readsFile?.(file === STANDARD_INPUT ? file : await realpath(path).catch(() => path));
  return load({ label: file, direct, pathIn: async () => path }, name, options, context);
}

export function loadObjects(objects: readonly object[], options: LoadOptions, context: Context): Promise<LoadResult> {
  checkOptions(options);
  if (options.table === undefined) throw new EspalierError('MISSING_PARAMETER', 'To load an array, give table.');
  const origin = { label: 'The array', pathIn: (loading: LoadContext) => writeObjects(objects, loading) };
  return load(origin, tableName('', options.table), { ...options, fileFormat: 'json', encoding: 'utf-8' }, context);
}

/** Reads and checks the whole file first, and writes last. */
async function load(
  { label, direct, pathIn }: LoadOrigin,
  name: QualifiedName,
  options: LoadOptions,
  context: Context,
): Promise<LoadResult> {
  const { engine, signal } = context;
  // A name that is taken should not cost a read of the file.
  const existing = await engine.atomically(async () =>
    existingTable(engine, await planTable(engine, name, options), options),
  );

  const [readAs, notices]: string[][] = [[], []];
  const scratch = await makeScratch();
  let reader: FileReader | undefined;
  try {
    reader = await FileReader.open(scratch, context);
    const loading: LoadContext = {
      ...context,
      options,
      reader,
      scratch,
      readAs: (phrase) => readAs.push(phrase),
      notice: (text) => {
        notices.push(text);
        context.notice(text);
      },
    };
    const read = await pathIn(loading)
      .then((path) => readContents(path, engine, existing, loading))
      .catch((error: unknown) => {
        throwIfCancelled(signal);
        throw fileError(error, scratch).within(label);
      });
    const contents = direct ? read : { ...read, columns: read.columns.map((column) => portable(column, loading)) };
    context.progress('writing');
    return await engine.atomically(async () => {
      const output = await planTable(engine, name, options);
      if (!isDeepStrictEqual(existing, await existingTable(engine, output, options))) {
        throw new EspalierError(
          'WRITE_CONFLICT',
          `Another connection changed ${showIdentifier(output.table.name)} during the load. Try again.`,
        );
      }
      const rowCount = existing
        ? await appendRows(engine, existing, contents, { loading, direct })
        : await (direct ? writeDirectly : writeInBatches)(engine, output, contents, loading);
      context.progress('writing', 1);
      throwIfCancelled(signal);
      const columns = contents.columns.map(({ name, type }) => ({ name, type }));
      return { table: output.table.name, rowCount, columns, readAs, notices };
    });
  } finally {
    reader?.close();
    await rm(scratch, { recursive: true, force: true });
  }
}

async function planTable(engine: Engine, name: QualifiedName, { replace, append }: LoadOptions): Promise<Output> {
  const output = await planOutput(engine, name, { replace: true, reads: [] });
  if (output.replaces && !replace && !append) {
    const shown = showIdentifier(output.replaces.name);
    throw new EspalierError(
      'TABLE_EXISTS',
      `${shown} already exists. Give another --table, or --replace. To add rows to it, give --append.`,
    );
  }
  return output;
}

async function readContents(
  path: string,
  { dialect }: Engine,
  existing: ExistingTable | undefined,
  loading: LoadContext,
): Promise<TypedRows> {
  const opened = await openSource(path, loading);
  const source = existing && loading.options.header === 'none' ? namedByPosition(opened, existing, loading) : opened;
  enforceLimit(source.columns.length, LIMITS.inputColumns, 'columns', 'Check --delimiter, or split the file.');
  const names = columnNames(source, loading);
  const { id, header, types } = loading.options;
  const numbering = id === undefined ? [] : [{ name: idName(dialect, id, names), type: BIGINT, sql: ROW_NUMBER }];

  const declared = declaredTypes(names, types, existing?.columns);
  const columns = (await typeColumns(source, names, declared, loading)).filter(({ name, isEmpty }, index) => {
    if (source.columns[index].name !== '' || header === 'none') return true;
    const fate = isEmpty ? ' and no values, so it is left out' : `, so it is ${name}`;
    loading.notice(`Column ${index + 1} has no name${fate}.`);
    return !isEmpty;
  });
  const stored = columns.map((column) => ({ ...column, name: storedName(dialect, column.name) }));
  const all = [...numbering, ...stored];
  return { from: source.from, columns: existing ? matchColumns(all, existing, loading) : all };
}

/** Faults that the system or DuckDB's readers found, in terms of the user's file. */
export function fileError(thrown: unknown, scratch: string): EspalierError {
  const [code = '', reason] = getSystemErrorMap().get((thrown as NodeJS.ErrnoException).errno ?? 0) ?? [];
  if (['ENOSPC', 'EFBIG'].includes(code)) {
    const message = `There is no room for a working copy in ${dirname(scratch)} (${reason}). Set TMPDIR to a folder with more.`;
    return new EspalierError('INVALID_FILE', message, { sqlstate: '53100', cause: thrown });
  }
  if (reason)
    return new EspalierError('INVALID_FILE', `Cannot load it: ${reason}.`, { sqlstate: '58030', cause: thrown });
  const error = asEspalierError(thrown);
  if (error.code !== 'ENGINE_ERROR') return error;
  const [message] = error.message.replace(/^[\w ]+ Error: /, '').split(/\n\s*(?:LINE \d|Try )/);
  const withoutCopy = message.replace(/ in file "([^"]*)",?/, (all, path: string) =>
    path.startsWith(scratch) ? '' : all,
  );
  // The JSON reader's count can be off by one.
  return invalidFile(withoutCopy.replace(/ at byte \d+ in (line|record)(?:\/value)?/, ' near $1').trim());
}
