// Columns that are aligned with blanks, as reports and database shells print them.
import type { QuoteStyle } from '../options.js';

/** The positions between two columns, `end` being the first of the next. */
export interface Gutter {
  readonly start: number;
  readonly end: number;
}

/** The dashes under the column names. */
export const RULE = /^ *[-=]{2,}( +[-=]+)+ *$/;
const WIDE_GAP = /\S {2,}\S/;

/** Nothing unless the lines line up. Lines that are left out are undefined. */
export function findGutters(sample: readonly (string | undefined)[]): Gutter[] {
  const lines = sample.map((text) => text?.trimEnd() ?? '');
  const rule = lines.find((text) => RULE.test(text));
  if (rule) return gapsIn(rule);

  // Titles and notes stand apart from the table, and would run across its gutters.
  const blocks = lines.join('\n').split(/\n{2,}/);
  const paragraphs = blocks.map((block) => block.split('\n').filter(Boolean));
  const table = paragraphs.find(
    (block) => block.length > 1 && 2 * block.filter((text) => WIDE_GAP.test(text)).length >= block.length,
  );
  if (!table) return [];
  const [header, ...body] = table;
  const width = Math.max(...table.map(({ length }) => length));
  const ink = Array.from({ length: width }, (_, at) => (table.some((text) => (text[at] ?? ' ') !== ' ') ? 'x' : ' '));
  const gaps = gapsIn(ink.join(''));
  // One blank that runs through all lines may do so by chance, inside a name or inside the cells.
  const gutters = gaps.filter(({ start, end }, index) => {
    const isFilled = (text: string): boolean => text.slice(end, gaps[index + 1]?.start).trim() !== '';
    return isFilled(header) && (end - start > 1 || body.some(isFilled));
  });
  return table.some((text) => cutAt(text, gutters)?.some((cell) => WIDE_GAP.test(cell))) ? [] : gutters;
}

/** A line that does not keep to the gutters is split at every run of blanks. */
export function splitAligned(text: string, gutters: readonly Gutter[], quotes: QuoteStyle): string[] {
  const cells =
    (gutters.length > 0 && cutAt(text, gutters)) ||
    (text.match(quotes === 'none' ? /\S+/g : /"(?:[^"]|"")*"(?!\S)|\S+/g) ?? ['']);
  return quotes === 'none'
    ? cells
    : cells.map((cell) => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}

function gapsIn(text: string): Gutter[] {
  return [...text.matchAll(/(?<=\S) +(?=\S)/g)].map(({ 0: gap, index }) => ({ start: index, end: index + gap.length }));
}

/** Cuts at the last blank of each gutter, since a cell may be longer than any in the sample. */
function cutAt(text: string, gutters: readonly Gutter[]): string[] | undefined {
  const cuts = gutters.map(({ end }) => (text.length < end ? end : text.lastIndexOf(' ', end - 1)));
  if (cuts.some((cut, index) => cut < gutters[index].start)) return undefined;
  return [0, ...cuts].map((from, index) => text.slice(from, cuts[index]).trim());
}
