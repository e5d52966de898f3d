import type { EngineName } from '../engines/registry.js';
import type { CallOptions, Database, QueryResult } from '../index.js';
import { type OutputFlags, readDocument, writeDocument } from './documents.js';
import type { CommonOptions } from './options.js';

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
  return writeLines(flags, (db, options) =>
    db.exportReport({ model, testtable: flags.test, target: flags.target }, options),
  );
}

/** This `dialect` is the exported SQL's. It must not reach the connection, which has an option of that name. */
export function runExport(model: string, { dialect, ...flags }: ExportFlags): Promise<number> {
  return writeLines(flags, (db, options) => {
    if (flags.as === 'json') return db.exportModel({ model }, options);
    if (flags.as === 'sql') return db.exportSql({ model, dialect }, options);
    return flags.as === 'pmml'
      ? db.exportPmml({ model }, options)
      : db.printModel({ model, format: flags.as }, options);
  });
}

export function runImport(file: string, flags: ImportFlags): Promise<number> {
  return readDocument(file, 'espalier export', flags, async (db, json, options, messages) => {
    const { rows } = await db.importModel({ json, model: flags.model, replace: flags.replace }, options);
    messages.inform(`Imported ${rows[0].MODELNAME}.`);
    if (flags.db === undefined) messages.notice('Without --db this was a trial run, and the model is gone.');
  });
}

/** The call gives the document as the lines in its one column. */
function writeLines(
  flags: OutputFlags,
  call: (db: Database, options: CallOptions) => Promise<QueryResult>,
): Promise<number> {
  return writeDocument(flags, async (db, options) => {
    const { columns, rows } = await call(db, options);
    return rows.map((row) => `${row[columns[0]]}\n`).join('');
  });
}
