import type { QuoteStyle } from '../options.js';
import { invalidFile } from '../source.js';
import { type Gutter, splitAligned } from './aligned.js';
import { wrappedCellEnd } from './formulas.js';

/** Beyond this a quote is taken to be unclosed, rather than have it swallow a large file into memory. */
const LONGEST_CELL = 1 << 26;
const QUOTE_ADVICE =
  'Give --quotes none if quotes are ordinary text here, or --quotes backslash if they are written \\".';

/** ASCII's unit separator stands in for no delimiter, since text does not hold it. */
export const NO_DELIMITER = '\x1f';

export interface CsvRow {
  /** The line that it starts on. */
  readonly line: number;
  readonly cells: string[];
  /** The line itself, if it has no quotes. */
  readonly plain?: string;
  /** Which cells were in quotes, if the dialect asks for that. */
  quoted?: number[];
}

export interface CsvDialect {
  readonly delimiter: string;
  readonly quotes: QuoteStyle;
  /** Set if blanks part the cells. It is empty unless the columns line up. */
  readonly gutters?: readonly Gutter[];
  readonly marksQuoted?: boolean;
}

/**
 * Joins lines into rows. DuckDB's reader cannot be asked for a row's line, and it either refuses mixed line ends and
 * blank rows or, when told to be lenient, also passes over surplus cells.
 */
export class RowParser {
  /** The row whose quoted cell is still open, and that cell so far. */
  private open: { row: CsvRow; cell: string } | undefined;
  private readonly special: RegExp;

  constructor(private readonly syntax: CsvDialect) {
    this.special = syntax.quotes === 'backslash' ? /\\["\\]|""|"/g : /""|"/g;
  }

  /** Gives the row that this line completes, if any. */
  read(text: string, line: number): CsvRow | undefined {
    const { delimiter, quotes, gutters } = this.syntax;
    if (gutters) return { line, cells: splitAligned(text, gutters, quotes) };
    if (!this.open && (quotes === 'none' || !text.includes('"'))) {
      return { line, cells: text.split(delimiter), plain: text };
    }
    const row: CsvRow = this.open?.row ?? { line, cells: [] };
    for (let at = 0; at <= text.length; ) {
      const start = this.open ? at : this.afterPadding(text, at);
      let end: number;
      if (this.open || text[start] === '"') {
        const closed = this.readQuoted(row, text, this.open ? start : start + 1);
        if (closed === undefined) return undefined;
        end = this.afterPadding(text, closed);
        if (end < text.length && text[end] !== delimiter) {
          const opened = row.line === line ? '' : ` that opened on line ${row.line}`;
          throw invalidFile(`Line ${line} has text after the end of a quoted cell${opened}. ${QUOTE_ADVICE}`);
        }
      } else {
        const next = text.indexOf(delimiter, wrappedCellEnd(text, at, delimiter) ?? at);
        end = next < 0 ? text.length : next;
        row.cells.push(text.slice(at, end));
      }
      at = end + 1;
    }
    return row;
  }

  /** Call at the end of the file. */
  requireClosed(): void {
    if (this.open) throw invalidFile(`Line ${this.open.row.line} opens a quote that is never closed. ${QUOTE_ADVICE}`);
  }

  /** Gives the position after the closing quote, or nothing if the cell goes on in the next line. */
  private readQuoted(row: CsvRow, text: string, start: number): number | undefined {
    let cell = this.open ? `${this.open.cell}\n` : '';
    let at = start;
    this.special.lastIndex = start;
    for (let match = this.special.exec(text); match; match = this.special.exec(text)) {
      cell += text.slice(at, match.index);
      at = this.special.lastIndex;
      if (match[0] === '"') {
        if (this.syntax.marksQuoted) row.quoted = [...(row.quoted ?? []), row.cells.length];
        row.cells.push(cell);
        this.open = undefined;
        return at;
      }
      cell += match[0][1];
    }
    this.open = { row, cell: cell + text.slice(at) };
    if (cell.length > LONGEST_CELL) this.requireClosed();
    return undefined;
  }

  private afterPadding(text: string, start: number): number {
    let at = start;
    while ((text[at] === ' ' || text[at] === '\t') && text[at] !== this.syntax.delimiter) at++;
    return at;
  }
}

/** Fixed-width exports pad with NUL, and DOS programs end a file with Ctrl-Z. */
const isFiller = (character: string): boolean => character === '\0' || character === '\x1a';

export function trimCell(cell: string): string {
  let end = cell.length;
  while (isFiller(cell[end - 1])) end--;
  return cell.slice(0, end).trim();
}

/** A rough test for a number, an amount or a time, which column names seldom are. */
export const VALUE = /^[-+−(]?(\p{Sc} ?[-(]?)?[.,]?\d[\d\s.,:/+)-]*(e[-+]?\d+|T[\d:.+-]+Z?|[%\p{Sc}])?$/iu;

export const isBlank = (row: CsvRow): boolean => row.cells.every((cell) => trimCell(cell) === '');

/** The number of cells that most rows have. Of equally common ones, the largest. */
export function usualWidth(rows: readonly CsvRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([widthA, a], [widthB, b]) => b - a || widthB - widthA)[0]?.[0] ?? 0;
}

/** The rows without the lines of prose above and below them, which may outnumber those of a short table. */
export function withoutProse(rows: readonly CsvRow[]): readonly CsvRow[] {
  const isDivided = ({ cells }: CsvRow): boolean => cells.length > 1;
  const inner = rows.slice(Math.max(0, rows.findIndex(isDivided)), rows.findLastIndex(isDivided) + 1);
  const hasValues = ({ cells }: CsvRow): boolean => cells.some((cell) => VALUE.test(cell.trim()));
  return inner.length > 1 && !hasValues(inner[0]) && inner.some(hasValues) && usualWidth(inner) > 1 ? inner : rows;
}
