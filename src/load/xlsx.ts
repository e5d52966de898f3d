import { readFile } from 'node:fs/promises';
import { type Unzipped, unzipSync, zipSync } from 'fflate';
import readXlsxFile from 'read-excel-file/node';
import { throwIfCancelled } from '../base/errors.js';
import { enforceLimit } from '../base/limits.js';
import { counted, listOf } from '../base/wording.js';
import { badOption, parseSkippedLines } from './check-options.js';
import { gridSource, SAMPLE_LINES } from './grid.js';
import type { DecimalMark } from './options.js';
import { type FileSource, invalidFile, type LoadContext, showCell } from './source.js';
import { isBlank } from './text/rows.js';
import type { PlainFile } from './unpack.js';

/** A workbook is read in memory, and each of its parts has to fit a string. */
const MOST_XML_BYTES = 500_000_000;
const ROWS_PER_BATCH = 10_000;
const DAY_MS = 86_400_000;

interface Worksheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
}

interface Workbook {
  readonly sheets: readonly Worksheet[];
  /** The instant of serial number 0, on which a time of day with no date falls. */
  readonly dayZero: number;
}

/** One sheet of a workbook. Its cells are spelled as text, so that they follow the same rules as in a CSV file. */
export async function xlsxSource(file: PlainFile, loading: LoadContext): Promise<FileSource> {
  const { header, skip, decimal: mark = 'point' } = loading.options;
  loading.progress('reading');
  const { sheets, dayZero } = await readWorkbook(file, loading);
  const { sheet, data } = chooseSheet(sheets, loading);
  loading.readAs(`Excel workbook, sheet ${showCell(sheet)}`);

  const isSkipped = parseSkippedLines(skip);
  const all = data.map((row, index) => ({ line: index + 1, cells: row.map((cell) => spell(cell, mark, dayZero)) }));
  const rows = all.filter(({ line }) => !isSkipped(line) && (typeof header !== 'number' || line >= header));
  const sample = rows.filter((row) => !isBlank(row)).slice(0, SAMPLE_LINES);
  if (sample.length === 0)
    throw invalidFile(`There is no table on sheet ${showCell(sheet)}. Check --sheet, --header and --skip.`);
  const source = await gridSource(
    {
      sample,
      delimiter: ',',
      linesAbove: (line) => all.slice(0, line - 1).map(({ cells }) => cells.join(' ').trim()),
      *rows(firstLine) {
        for (let at = 0; at < rows.length; at += ROWS_PER_BATCH) {
          throwIfCancelled(loading.signal);
          yield rows.slice(at, at + ROWS_PER_BATCH).filter(({ line }) => line >= firstLine);
        }
      },
    },
    loading,
  );
  const skipped = all.filter(({ line }) => isSkipped(line));
  if (skip !== undefined) loading.notice(`--skip left out ${counted(skipped.length, 'line')} of the sheet.`);
  return { ...source, pointIsUsual: true, mark };
}

async function readWorkbook(file: PlainFile, loading: LoadContext): Promise<Workbook> {
  const parts = xmlParts(await readFile(file.path));
  if (!parts['xl/workbook.xml']) {
    throw invalidFile('The file is a ZIP archive, but no .xlsx workbook. Unpack it, or save the sheet as CSV.');
  }
  let uncomputed = 0;
  for (const name of Object.keys(parts).filter((part) => part.includes('worksheets/'))) {
    const xml = Buffer.from(parts[name]).toString('latin1');
    uncomputed += xml.match(/<c(?![^>]*t="str")[^>]*><f[^>]*>[^<]*<\/f>(<v ?\/>|<v><\/v>)?<\/c>/g)?.length ?? 0;
    // The library reads an error such as #DIV/0! as an empty cell. As text it cannot go unnoticed.
    parts[name] = Buffer.from(xml.replace(/(<(?:\w+:)?c\s[^<>]*\bt=)["']e["']/g, '$1"str"'), 'latin1');
  }
  if (uncomputed > 0) {
    loading.notice(
      `The workbook has ${counted(uncomputed, 'formula')} with no saved result, which means NULL. To compute results, save it from a spreadsheet.`,
    );
  }
  const is1904 = /date1904=["'](1|true)/.test(Buffer.from(parts['xl/workbook.xml']).toString());
  const sheets = await readXlsxFile(Buffer.from(zipSync(parts, { level: 0 })), { trim: false }).catch(damaged);
  return { sheets, dayZero: is1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30) };
}

function xmlParts(archive: Buffer): Unzipped {
  let bytes = 0;
  let parts: Unzipped;
  try {
    parts = unzipSync(archive, {
      filter: ({ name, originalSize }) => {
        if (!/^xl\/.*\.(xml|rels)$/.test(name)) return false;
        bytes += originalSize;
        return bytes <= MOST_XML_BYTES;
      },
    });
  } catch (error) {
    damaged(error);
  }
  enforceLimit(bytes, MOST_XML_BYTES, 'bytes in the unpacked workbook', 'Save the sheet as CSV.');
  return parts;
}

function damaged(error: unknown): never {
  const reason = error instanceof Error ? error.message : String(error);
  throw invalidFile(`The workbook is damaged or cut short (${reason}). Get it again, or save the sheet as CSV.`);
}

function chooseSheet(sheets: readonly Worksheet[], loading: LoadContext): Worksheet {
  const wanted = loading.options.sheet;
  const namesOf = (some: readonly Worksheet[]): string => listOf(some.map(({ sheet }) => showCell(sheet)));
  if (wanted === undefined) {
    const [first, ...others] = sheets.filter(({ data }) => data.length > 0);
    if (!first) throw invalidFile('The workbook is empty.');
    if (others.length > 0)
      loading.notice(`Read sheet ${namesOf([first])} and not ${namesOf(others)}. To choose, give --sheet.`);
    return first;
  }
  const named = sheets.find(({ sheet }) => typeof wanted === 'string' && sheet.toLowerCase() === wanted.toLowerCase());
  const found = named ?? sheets[Number(wanted) - 1];
  if (!found)
    throw badOption('sheet', `There is no sheet ${showCell(String(wanted))}. The workbook has ${namesOf(sheets)}.`);
  return found;
}

function spell(cell: unknown, mark: DecimalMark, dayZero: number): string {
  if (cell instanceof Date) return spellMoment(cell.getTime(), dayZero);
  if (typeof cell === 'number' && mark === 'comma') return String(cell).replace('.', ',');
  return String(cell ?? '').replace(/\r\n?/g, '\n');
}

function spellMoment(floored: number, dayZero: number): string {
  // A serial number lies a hair beside the second that it means, and the library rounds it down.
  const instant = (floored + 1) % 1000 === 0 ? floored + 1 : floored;
  const isTimeOfDay = instant >= dayZero && instant < dayZero + DAY_MS;
  // Excel counts a 29 February 1900, so the days before it are one later than the count suggests.
  const shift = !isTimeOfDay && instant > dayZero && instant < Date.UTC(1900, 1, 28) ? DAY_MS : 0;
  const moment = new Date(instant + shift);
  if (Number.isNaN(moment.getTime())) return '#NUM!';
  const [date, time] = moment
    .toISOString()
    .replace(/(\.000)?Z$/, '')
    .split('T');
  if (isTimeOfDay) return time;
  return time === '00:00:00' ? date : `${date} ${time}`;
}
