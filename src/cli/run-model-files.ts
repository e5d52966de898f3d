import { parse } from 'node:path';
import type { EngineName } from '../engines/registry.js';
import type { CallOptions, Database, QueryResult } from '../index.js';
import { libraryOf, refuseUnreadable } from '../models/exchange/foreign-formats.js';
import { type OutputFlags, readDocument, writeDocument } from './documents.js';
import type { CommonOptions } from './options.js';

export interface ReportFlags extends OutputFlags {
  readonly test?: string;
  readonly target?: string;
}

export interface ExportFlags extends OutputFlags {
  readonly as: 'json' | 'sql' | 'pmml' | 'lightgbm' | 'rules' | 'dot' | 'svg';
  readonly dialect?: EngineName;
}

export interface ImportFlags extends CommonOptions {
  readonly model?: string;
  readonly replace?: boolean;
  readonly inputs?: string;
  readonly classes?: string;
  readonly categories?: string;
  readonly id?: string;
  readonly target?: string;
  readonly numtrees?: number;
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
    if (flags.as === 'lightgbm') return db.exportLightgbm({ model }, options);
    return flags.as === 'pmml'
      ? db.exportPmml({ model }, options)
      : db.printModel({ model, format: flags.as }, options);
  });
}

export function runImport(file: string, flags: ImportFlags): Promise<number> {
  return readDocument(
    { file, writer: 'espalier export, XGBoost or LightGBM', checkStart: refuseUnreadable },
    flags,
    async (db, json, options, messages) => {
      const { inputs, classes, categories, id, target, numtrees, replace } = flags;
      const model = flags.model ?? (libraryOf(json) && parse(file).name.replace(/\W+/g, '_'));
      const { rows } = await db.importModel(
        { json, model, inputs, classes, categories, id, target, numtrees, replace },
        options,
      );
      messages.inform(`Imported ${rows[0].MODELNAME}.`);
      if (flags.db === undefined) messages.notice('Without --db this was a trial run, and the model is gone.');
    },
  );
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
