import type { Column } from '../engines/types.js';

export const FILE_FORMATS = ['csv', 'json', 'parquet', 'xlsx'] as const;
export const QUOTE_STYLES = ['doubled', 'backslash', 'none'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export const EXTRA_CELLS = ['first', 'last'] as const;

export type FileFormat = (typeof FILE_FORMATS)[number];
export type QuoteStyle = (typeof QUOTE_STYLES)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What is left out is detected. Messages give the command line's spelling: `--date-order` for `dateOrder`. */
export interface LoadOptions {
  /** The table to create. The default comes from the file's name. */
  readonly table?: string;
  /** Adds a first column of this name that numbers the rows from 1. */
  readonly id?: string;
  /** Takes the place of an existing table. */
  readonly replace?: boolean;
  /** Adds the rows to the table if it exists. Columns are matched by name, and keep their types. */
  readonly append?: boolean;
  /** The sheet of a workbook, by name or by its number from 1. The default is the first that is not empty. */
  readonly sheet?: string | number;
  /** `csv` covers every delimiter. */
  readonly fileFormat?: FileFormat;
  /** Such as `windows-1250` or `shift_jis`. */
  readonly encoding?: string;
  /** One character, `tab`, `blanks` for columns aligned with blanks, or `none` for a single column. */
  readonly delimiter?: string;
  /** How a quote is written inside a quoted cell, or `none` if quotes are ordinary text. */
  readonly quotes?: QuoteStyle;
  /** The line that holds the column names, from 1. */
  readonly header?: number | 'none';
  /** Lines to leave out, such as `2,150-152` or `150-`. */
  readonly skip?: string;
  /** Fills rows that are too short with NULLs. */
  readonly pad?: boolean;
  /** Keeps the cells of rows that are wider than the header, in columns before or after the named ones. */
  readonly extraCells?: (typeof EXTRA_CELLS)[number];
  /** Takes notes and totals below the table for rows. */
  readonly keepFooter?: boolean;
  /** Keeps the spaces around text. */
  readonly keepSpaces?: boolean;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** Texts that mean NULL in every column. */
  readonly nulls?: readonly string[];
  /** Types by column name, such as `{ zip: 'text' }`. The name `*` stands for all other columns. */
  readonly types?: Readonly<Record<string, string>>;
}

/** Those that apply to an array of objects, which has no name to give the table. */
export interface ObjectLoadOptions
  extends Pick<LoadOptions, 'id' | 'replace' | 'append' | 'decimal' | 'dateOrder' | 'nulls' | 'types'> {
  readonly table: string;
}

export interface LoadResult {
  readonly table: string;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** How the file was read, in short phrases: `CSV`, `UTF-8`, `header on line 3`. */
  readonly readAs: readonly string[];
  /** Everything that was skipped, renamed, read as NULL or kept as text. */
  readonly notices: readonly string[];
}
