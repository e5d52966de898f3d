// The table format under COLUMN and BREAK. Text is made printable before it is measured or cut.
import { type Column, isNumeric, type ResultSet, type Value } from '../../engines/types.js';
import { countOfRows, plainText, type WidthOf } from '../formats/format.js';
import { GAP } from '../formats/table.js';
import { printable } from '../printable.js';
import { breaksAt, type PlacedBreak } from './breaks.js';
import type { ColumnLook } from './columns.js';
import { maskedNumber, maskWidth } from './numbers.js';

interface ShownColumn {
  readonly at: number;
  readonly look: ColumnLook;
  readonly width: number;
  readonly heading: string;
  readonly cells: readonly string[];
  /** Pads or cuts a text to the column's width, in as many lines as it needs. */
  fit(text: string): string[];
}

export function* reportLines(
  { columns, rows }: ResultSet,
  looks: readonly ColumnLook[],
  breaks: readonly PlacedBreak[],
  widthOf: WidthOf,
): Iterable<string> {
  const shown = columns.flatMap((column, at) =>
    looks[at].isHidden ? [] : [showColumn(column, at, looks[at], rows, widthOf)],
  );
  const bands: ShownColumn[][] = [];
  for (const [index, column] of shown.entries()) {
    if (index === 0 || column.look.foldsBefore || shown[index - 1].look.foldsAfter) bands.push([]);
    bands.at(-1)?.push(column);
  }
  for (const band of bands) {
    yield* bandLines(band, ({ heading }) => heading);
    yield* bandLines(band, ({ width }) => '-'.repeat(width));
  }
  for (const [index, row] of rows.entries()) {
    const started = breaksAt(breaks, row, rows[index - 1]);
    if (index > 0 && bands.length > 0) yield '\n'.repeat(Math.max(0, ...started.map(({ skip }) => skip)));
    const repeated = breaks.filter((rule) => !rule.showsDuplicates && !started.includes(rule)).map(({ at }) => at);
    for (const band of bands) yield* bandLines(band, ({ at, cells }) => (repeated.includes(at) ? '' : cells[index]));
  }
  yield `(${countOfRows(rows.length)})\n`;
}

function* bandLines(band: readonly ShownColumn[], textOf: (column: ShownColumn) => string): Iterable<string> {
  const cells = band.map((column) => column.fit(textOf(column)));
  for (let line = 0; cells.some(({ length }) => line < length); line++) {
    yield `${cells
      .map((lines, at) => lines[line] ?? ' '.repeat(band[at].width))
      .join(GAP)
      .trimEnd()}\n`;
  }
}

function showColumn(
  { name, type }: Column,
  at: number,
  look: ColumnLook,
  rows: Value[][],
  widthOf: WidthOf,
): ShownColumn {
  const { format, nullText = 'NULL', justify = isNumeric(type) ? 'RIGHT' : 'LEFT' } = look;
  const fixed = format?.startsWith('A') ? Number(format.slice(1)) : undefined;
  const mask = !fixed && isNumeric(type) ? format : undefined;
  const heading = printable(look.heading ?? name);
  const cells = rows.map(({ [at]: value }) => {
    if (value === null) return printable(nullText);
    if (!fixed || !isNumeric(type)) return mask ? maskedNumber(plainText(value), mask) : printable(plainText(value));
    // Part of a number would pass for another number.
    return plainText(value).length > fixed ? '#'.repeat(fixed) : plainText(value);
  });
  const least = Math.max(widthOf(heading), mask ? maskWidth(mask) : 1);
  const width = fixed ?? cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), least);
  const pad = (text: string): string => {
    const spare = Math.max(0, width - widthOf(text));
    const before = { LEFT: 0, RIGHT: spare, CENTER: spare >> 1 }[justify];
    return ' '.repeat(before) + text + ' '.repeat(spare - before);
  };
  const fit = (text: string): string[] => wrap(text, width, widthOf, look.isTruncated).map(pad);
  return { at, look, width, heading, cells, fit };
}

let graphemes: Intl.Segmenter | undefined;

/** Cuts between whole characters, so that no accent or half of an emoji starts a line. */
function wrap(text: string, width: number, widthOf: WidthOf, keepsFirstOnly = false): string[] {
  if (widthOf(text) <= width) return [text];
  graphemes ??= new Intl.Segmenter();
  const lines = [''];
  let used = 0;
  for (const { segment } of graphemes.segment(text)) {
    const needed = widthOf(segment);
    if (used > 0 && used + needed > width) {
      if (keepsFirstOnly) break;
      lines.push('');
      used = 0;
    }
    lines[lines.length - 1] += segment;
    used += needed;
  }
  return lines;
}
