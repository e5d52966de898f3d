import { EspalierError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { shorten } from '../base/wording.js';
import type { FileReader } from '../engines/duckdb/file-reader.js';
import type { DataType } from '../engines/types.js';
import type { DecimalMark, LoadOptions } from './options.js';

/** What reading a file as text needs. */
export interface TextContext extends Task {
  readonly options: LoadOptions;
  /** A private folder that is removed afterwards. */
  readonly scratch: string;
  /** Adds a phrase to the account of how the file was read. */
  readAs(phrase: string): void;
}

/** One load in progress. */
export interface LoadContext extends TextContext {
  readonly reader: FileReader;
}

export interface SourceColumn {
  /** As the file gives it. Empty if it gives none. */
  readonly name: string;
  /** Its value in a query over `Source.from`. */
  readonly sql: string;
  /** A type that the file declares; text that could spell anything; or strings, which could at most spell times. */
  readonly content: DataType | 'text' | 'strings';
}

/** A file as DuckDB reads it, before its columns get their types. */
export interface FileSource {
  /** A FROM clause. It gives rows in the file's order. */
  readonly from: string;
  readonly columns: readonly SourceColumn[];
  /** An expression for where a row stands in the file, and what that counts. */
  readonly place: { readonly sql: string; readonly unit: 'line' | 'record' };
  /** Whether 1.234 may be taken to have a decimal point when no other number shows what is meant. */
  readonly pointIsUsual: boolean;
  readonly isCommaSeparated?: boolean;
  /** The decimal mark, if it is beyond doubt. */
  readonly mark?: DecimalMark;
}

export const ROW_NUMBER = 'row_number() OVER ()';

export function invalidFile(message: string): EspalierError {
  return new EspalierError('INVALID_FILE', message);
}

/** A piece of the file, for a message. */
export function showCell(text: string): string {
  return JSON.stringify(shorten(text));
}

/** An option with its value, ready to paste into a shell. */
export function showOption(flag: string, value: string): string {
  const word = shorten(value);
  return `--${flag} ${/^[\w=./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`}`;
}
