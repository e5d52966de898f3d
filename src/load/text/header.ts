import { counted } from '../../base/wording.js';
import type { LoadOptions } from '../options.js';
import { invalidFile, showCell } from '../source.js';
import { unwrapFormula } from './formulas.js';
import { type CsvRow, trimCell, usualWidth, VALUE, withoutProse } from './rows.js';

/** How far below a header a second one is looked for. */
const RIVAL_DISTANCE = 30;
const UNIT = /^([[(][^\d\s].{0,11}[\])]|\p{Sc}|%|°[CF]?|[kcmµ]?[gml][²³]?|m?s|min|h|kWh?|USD|EUR|GBP)$/u;
const YEAR = /^(19|20)\d\d$/;

/** The row that names the columns, or nothing if the user says that there is none. `rows` are the first that are not blank. */
export function findHeader(rows: readonly CsvRow[], { header: given, extraCells }: LoadOptions): CsvRow | undefined {
  if (given === 'none') return undefined;
  const trimmed = rows.map(asRead);
  if (given !== undefined) {
    if (trimmed[0].line === given) return trimmed[0];
    throw invalidFile(`Line ${given} is blank or skipped, so it cannot be the --header.`);
  }
  const index = firstTableRow(trimmed);
  const [header, ...body] = trimmed.slice(index);
  const above: CsvRow | undefined = trimmed[index - 1];
  const choices = `Give --header ${header.line} if it holds the column names`;

  // A header that names too few columns is still the header. Taking the next line for it would lose a row.
  const isShortHeader =
    above?.line === header.line - 1 && filled(above) > 1 && above.cells.length < header.cells.length;
  if (isShortHeader && !looksLikeData(above, body) && (extraCells || looksLikeData(header, body))) return above;
  if (looksLikeData(header, body)) {
    const otherwise = above ? `--header ${above.line} if that line does` : '--header none if the file has none';
    throw invalidFile(`Line ${header.line} looks like data: ${showRow(header)}. ${choices}, or ${otherwise}.`);
  }
  const touchesTitle = above?.line === header.line - 1 && !isComment(above);
  // With nothing but text below it, a header that is too short cannot be told from a title.
  if (touchesTitle && (filled(header) <= 2 || filled(above) > 1) && !namesValues(header, body)) {
    throw invalidFile(
      `Line ${above.line} has ${counted(filled(above), 'cell')} and line ${header.line} has ${filled(header)}. ${choices}, or ${filled(above) > 1 ? `--header ${above.line} with --extra-cells first or last if that line does` : '--delimiter none if the file has one column'}.`,
    );
  }
  const rival = body
    .slice(0, RIVAL_DISTANCE)
    .find((row, at) => row.line > (body[at - 1] ?? header).line + 1 && isFullHeader(row, body.slice(at + 1)));
  if (rival) {
    throw invalidFile(
      `Line ${header.line} and line ${rival.line} both look like column names. Give --header ${header.line} or --header ${rival.line}.`,
    );
  }
  return header;
}

/** The row of units under the header, if the body starts with one. */
export function findUnits(header: CsvRow, rows: readonly CsvRow[]): CsvRow | undefined {
  const [first, ...body] = rows.map(asRead);
  // A dash stands for no unit.
  const units = first?.cells.filter((cell) => cell !== '' && cell !== '-') ?? [];
  if (units.length === 0 || !units.every((cell) => UNIT.test(cell))) return undefined;
  return namesValues(first, body) && first.line === header.line + 1 ? first : undefined;
}

/** Whether the first of these rows holds values rather than names. */
export function startsWithData(rows: readonly CsvRow[]): boolean {
  const [first, ...body] = rows.map(asRead);
  return looksLikeData(first, body);
}

const asRead = ({ line, cells }: CsvRow): CsvRow => ({
  line,
  cells: cells.map(trimCell).map((cell) => unwrapFormula(cell) ?? cell),
});
const filled = ({ cells }: CsvRow): number => cells.filter((cell) => cell !== '').length;
const isComment = ({ cells }: CsvRow): boolean => cells[0].startsWith('#');
const showRow = ({ cells }: CsvRow): string => showCell(cells.join(', '));

/** Titles and export details fill few of the table's columns, even when a spreadsheet pads them with delimiters. */
function firstTableRow(rows: readonly CsvRow[]): number {
  const width = usualWidth(withoutProse(rows));
  const fullest = Math.max(0, ...rows.filter(({ cells }) => cells.length === width).map(filled));
  const index = rows.findIndex((row, at) => {
    const fits = row.cells.length === width;
    if (isComment(row) && !fits) return false;
    const next: CsvRow | undefined = rows[at + 1];
    // Data frames are saved with no name above their row labels.
    if (fits && row.cells[0] === '' && filled(row) === width - 1) return true;
    const standsApart = next !== undefined && next.line > row.line + 1 && filled(row) < filled(next);
    const isDetail = filled(row) <= 2 && fullest > 2;
    return !standsApart && !isDetail && filled(row) > fullest / 2;
  });
  return Math.max(0, index);
}

/** The columns in which the body holds mostly numbers or times. */
function valueColumns(header: CsvRow, body: readonly CsvRow[]): number[] {
  return [...header.cells.keys()].filter((column) => {
    const cells = body.map((row) => row.cells[column]).filter(Boolean);
    return cells.filter((cell) => VALUE.test(cell)).length > cells.length / 2;
  });
}

function namesValues(row: CsvRow, body: readonly CsvRow[]): boolean {
  return valueColumns(row, body).some((column) => row.cells[column] !== '' && !VALUE.test(row.cells[column]));
}

function isFullHeader(row: CsvRow, body: readonly CsvRow[]): boolean {
  return row.cells.every((cell) => /\p{L}{2}/u.test(cell) && !/^(NA|NaN|null)$/i.test(cell)) && namesValues(row, body);
}

function looksLikeData(row: CsvRow, body: readonly CsvRow[]): boolean {
  const values = row.cells.filter((cell) => VALUE.test(cell));
  const areYears = values.length > 1 && values.every((cell, at) => YEAR.test(cell) && cell > (values[at - 1] ?? ''));
  if (values.length === 0 || areYears) return false;
  if (body.length === 0) return true;
  const cells = valueColumns(row, body).map((column) => row.cells[column]);
  return cells.length > 0 && cells.every((cell) => VALUE.test(cell) || /^(|NA|\?)$/.test(cell));
}
