import { counted } from '../../base/wording.js';
import { invalidFile, type LoadContext, showCell } from '../source.js';
import { unwrapFormula, withoutApostrophe } from './formulas.js';
import { type CsvRow, isBlank, NO_DELIMITER, trimCell } from './rows.js';

export interface RowShape {
  readonly delimiter: string;
  /** The number of columns. */
  readonly width: number;
  /** The most cells that a row may have, those beyond `width` being empty. */
  readonly widest: number;
  /** The fewest cells that a row may have. */
  readonly narrowest: number;
  readonly isForExcel?: boolean;
  /** What sets the width, for messages. */
  readonly model: string;
}

/** Something that happened to some rows. */
export class RowCounter {
  count = 0;
  firstLine = 0;

  add(line: number): void {
    if (this.count++ === 0) this.firstLine = line;
  }

  describe(noun: string): string {
    return `${counted(this.count, noun)} (${this.count > 1 ? 'first on ' : ''}line ${this.firstLine})`;
  }
}

/** Turns rows into strict CSV that starts with each row's line number, and keeps count of what it changes. */
export class RowTidier {
  /** The length of the longest row written. */
  longest = 0;
  private readonly hasFormula: boolean[] = [];
  private readonly hasBareDigits: boolean[] = [];
  private readonly guarded = new RowCounter();
  private readonly blank = new RowCounter();
  private readonly short = new RowCounter();
  private readonly padded = new RowCounter();
  private readonly missing = new RowCounter();
  /** In a file of one column, the blank lines since the last value. They are missing values if another follows. */
  private readonly gap: number[] = [];

  constructor(
    private readonly grid: RowShape,
    private readonly loading: LoadContext,
  ) {}

  tidy(row: CsvRow): string {
    const { delimiter, width } = this.grid;
    if (isBlank(row)) {
      if (width === 1) this.gap.push(row.line);
      else this.blank.add(row.line);
      return '';
    }
    const cells = this.unwrapped(this.trimmed(row), row.line);
    const untouched = cells === row.cells && cells.length === width;
    const text = (untouched && !row.plain?.includes('"') && row.plain) || this.fitted(row, cells).join(delimiter);
    this.longest = Math.max(this.longest, text.length);
    return `${this.gap.length > 0 ? this.closeGap() : ''}${row.line}${delimiter}${text}\n`;
  }

  report(): void {
    const { blank, missing, short, padded, guarded, loading } = this;
    for (const line of this.gap) blank.add(line);
    if (missing.count) loading.notice(`Read ${missing.describe('blank row')} as NULL.`);
    if (blank.count) loading.notice(`Skipped ${blank.describe('blank row')}.`);
    if (short.count) loading.notice(`Filled ${short.describe('short row')} with NULLs.`);
    if (padded.count) loading.notice(`Trimmed spaces around cells in ${padded.describe('row')}.`);
    if (guarded.count) {
      loading.notice(
        `Took off the ="..." or the apostrophe that guards cells from a spreadsheet, in ${guarded.describe('row')}.`,
      );
    }
  }

  /** Whether formulas mark the column as text. Beside bare numbers they only guard digits that a spreadsheet would lose. */
  isText(column: number): boolean {
    return this.hasFormula[column] === true && !this.hasBareDigits[column];
  }

  private closeGap(): string {
    const lines = this.gap.splice(0);
    for (const line of lines) this.missing.add(line);
    return lines.map((line) => `${line}${this.grid.delimiter}\n`).join('');
  }

  private trimmed({ cells, line }: CsvRow): string[] {
    if (this.loading.options.keepSpaces || !cells.some(isPadded)) return cells;
    const isGuarded = (cell: string): boolean => this.grid.isForExcel === true && withoutApostrophe(cell) !== undefined;
    const trimmed = cells.map((cell) => (isGuarded(cell) ? cell : trimCell(cell)));
    if (trimmed.some((cell, column) => cell !== cells[column])) this.padded.add(line);
    return trimmed;
  }

  private unwrapped(cells: string[], line: number): string[] {
    let changed: string[] | undefined;
    for (let column = 0; column < cells.length; column++) {
      const cell = cells[column];
      if (cell[0] >= '0' && cell[0] <= '9') this.hasBareDigits[column] = true;
      const formula = unwrapFormula(cell);
      if (formula !== undefined) this.hasFormula[column] = true;
      const text = formula ?? (this.grid.isForExcel ? withoutApostrophe(cell) : undefined);
      if (text === undefined) continue;
      changed ??= [...cells];
      changed[column] = text;
    }
    if (changed) this.guarded.add(line);
    return changed ?? cells;
  }

  private fitted({ line }: CsvRow, cells: readonly string[]): string[] {
    const { width, widest, model, delimiter } = this.grid;
    const ragged = (advice: string): Error =>
      invalidFile(
        `Line ${line} has ${counted(cells.length, 'cell')}, but ${model} has ${width}: ${showCell(cells.join(delimiter === NO_DELIMITER ? ' ' : delimiter))}. ${advice}.`,
      );
    if (cells.length > widest || cells.slice(width).some((cell) => trimCell(cell) !== '')) {
      throw ragged(
        `If a cell holds the delimiter, quote it${width > 1 ? '' : ' or give --delimiter none'}. If the header names too few columns, give --extra-cells last, or first if the rows start with a label`,
      );
    }
    if (cells.length < width) {
      if (!this.loading.options.pad && cells.length < this.grid.narrowest)
        throw ragged(`Give --pad to fill short rows with NULLs, or --skip ${line} to leave it out`);
      this.short.add(line);
    }
    return Array.from({ length: width }, (_, column) =>
      cells[column] ? `"${cells[column].replaceAll('"', '""')}"` : '',
    );
  }
}

function isPadded(cell: string): boolean {
  const [first, last] = [cell.charCodeAt(0), cell.charCodeAt(cell.length - 1)];
  const plainlyNot = first > 0x20 && first < 0x7f && last > 0x20 && last < 0x7f;
  return !plainlyNot && trimCell(cell) !== cell;
}
