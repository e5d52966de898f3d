import { badOption } from '../check-options.js';
import type { LoadOptions } from '../options.js';
import { invalidFile, showCell, showOption } from '../source.js';
import { findGutters } from './aligned.js';
import { type CsvDialect, type CsvRow, isBlank, NO_DELIMITER, RowParser, usualWidth, withoutProse } from './rows.js';

const NAMES: Readonly<Record<string, string>> = { '\t': 'tab', ';': 'semicolon', '|': 'pipe', ',': 'comma' };
const BY_NAME = new Map([
  ...Object.entries(NAMES).map(([character, name]) => [name, character] as const),
  ['\\t', '\t'],
  ['space', ' '],
  ['none', NO_DELIMITER],
]);

/** Excel's way to state the delimiter, on the first line. */
export const SEP_LINE = /^"?sep=(.)"?[\s,;]*$/i;

export function describeDelimiter({ delimiter, gutters }: CsvDialect): string {
  if (gutters) return 'columns aligned with blanks';
  return delimiter === NO_DELIMITER ? 'no delimiter' : `${NAMES[delimiter] ?? showCell(delimiter)}-separated`;
}

/** The rows of the file's first lines, as far as they can be read. Lines that are left out are undefined. */
export function sampleRows(lines: readonly (string | undefined)[], syntax: CsvDialect): CsvRow[] {
  const parser = new RowParser(syntax);
  const rows: CsvRow[] = [];
  try {
    for (const [index, text] of lines.entries()) {
      const row = text === undefined ? undefined : parser.read(text, index + 1);
      if (row && !isBlank(row)) rows.push(row);
    }
  } catch {
    // Either this is the wrong delimiter, or reading the whole file will report the fault.
  }
  return rows;
}

/** The delimiter under which most rows have the same number of cells. */
export function findSyntax(lines: readonly (string | undefined)[], options: LoadOptions, stated?: string): CsvDialect {
  const { quotes = 'doubled', delimiter: given = stated } = options;
  if (given === 'blanks') return { delimiter: NO_DELIMITER, quotes, gutters: findGutters(lines) };
  if (given !== undefined) return { delimiter: parseDelimiter(given), quotes };
  const [best, second] = Object.keys(NAMES)
    .map((delimiter) => {
      const rows = withoutProse(sampleRows(lines, { delimiter, quotes }));
      const width = usualWidth(rows);
      const divided = rows.filter(({ cells }) => cells.length > 1).length;
      const even = rows.filter(({ cells }) => cells.length === width).length;
      return { delimiter, rows, width, score: width > 1 ? even + divided : 0 };
    })
    .sort((a, b) => b.score - a.score);
  // Aligned cells may hold commas, but the line that names them seldom does.
  const isDelimited = best.score > 0 && lines.find((text) => text?.trim())?.includes(best.delimiter);
  const gutters = isDelimited ? [] : findGutters(lines);
  if (gutters.length > 0 && (best.score === 0 || best.delimiter === ',')) {
    return { delimiter: NO_DELIMITER, quotes, gutters };
  }
  if (best.score === 0) return { delimiter: ',', quotes };
  // Text seldom holds tabs, and semicolons are chosen precisely because numbers and names hold commas.
  const explained = best.delimiter === '\t' || best.width > second.width || best.rows.some(hasDecimalComma);
  if (second.score === best.score && !explained) {
    const [a, b] = [best, second].map(({ delimiter }) => NAMES[delimiter]);
    throw invalidFile(
      `Line ${best.rows[0].line} and those after it can be split at each ${a} or at each ${b}. Give ${showOption('delimiter', a)} or ${showOption('delimiter', b)}.`,
    );
  }
  return { delimiter: best.delimiter, quotes };
}

const hasDecimalComma = ({ cells }: CsvRow): boolean => cells.some((cell) => /^\s*-?[\d.]+,\d+\s*$/.test(cell));

function parseDelimiter(given: string): string {
  const delimiter = BY_NAME.get(given) ?? given;
  if (delimiter.length !== 1 || /["\r\n\0\d]/.test(delimiter)) {
    throw badOption(
      'delimiter',
      'Expected one character other than a quote or a digit, or tab, space, blanks or none.',
    );
  }
  return delimiter;
}
