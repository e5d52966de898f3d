import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { counted } from '../base/wording.js';
import { duckDbDialect as dialect } from '../engines/duckdb/dialect.js';
import { pathLiteral } from '../engines/duckdb/files.js';
import { parseSkippedLines } from './check-options.js';
import { type FileSource, invalidFile, type LoadContext, showCell } from './source.js';
import { describeDelimiter, findSyntax, SEP_LINE, sampleRows } from './text/delimiter.js';
import { findHeader } from './text/header.js';
import { readLines, type TextFile } from './text/lines.js';
import { type CsvDialect, type CsvRow, RowParser, trimCell, usualWidth } from './text/rows.js';
import { type RowShape, RowTidier } from './text/tidy-rows.js';

const SAMPLE_LINES = 200;
const DUCKDB_LINE_BYTES = 2_000_000;

interface CsvLayout extends RowShape, CsvDialect {
  readonly names: readonly string[];
  /** Rows before this line are the header or what stands above it. */
  readonly firstLine: number;
  isLeftOut(line: number): boolean;
}

/** Writes a tidy copy of a delimited file, with line numbers, for DuckDB to read as text. */
export async function csvSource(file: TextFile, loading: LoadContext): Promise<FileSource> {
  const layout = await findLayout(file, loading);
  const path = join(loading.scratch, 'tidy.csv');
  const tidier = new RowTidier(layout, loading);
  await pipeline(tidyText(file, layout, tidier, loading), createWriteStream(path));
  tidier.report();

  const columns = layout.names.map((name, index) => ({ name, sql: `c${index}`, content: 'text' as const }));
  const types = ["line: 'BIGINT'", ...columns.map(({ sql }) => `${sql}: 'VARCHAR'`)];
  return {
    from: `read_csv(${pathLiteral(path)}, columns = {${types.join(', ')}}, delim = ${dialect.text(layout.delimiter)},
      quote = '"', escape = '"', new_line = '\\n', header = false, auto_detect = false, hive_partitioning = false,
      max_line_size = ${Math.max(DUCKDB_LINE_BYTES, 4 * tidier.longest)})`,
    columns,
    place: { sql: 'line', unit: 'line' },
    // Semicolons are the mark of places that write decimal commas.
    pointIsUsual: layout.delimiter !== ';',
  };
}

async function findLayout(file: TextFile, loading: LoadContext): Promise<CsvLayout> {
  const { options } = loading;
  const start = typeof options.header === 'number' ? options.header : 1;
  const head = await firstLines(file, start + SAMPLE_LINES, loading);
  const stated = SEP_LINE.exec(head[0] ?? '')?.[1];
  const isSkipped = parseSkippedLines(options.skip);
  const isLeftOut = (line: number): boolean => line < start || isSkipped(line) || (line === 1 && stated !== undefined);
  const lines = head.map((text, index) => (isLeftOut(index + 1) ? undefined : text));
  const syntax = findSyntax(lines, options, stated);
  const rows = sampleRows(lines, syntax);
  if (rows.length === 0) refuseRowless(lines, syntax);

  const header = findHeader(rows, options.header);
  const body = rows.filter(({ line }) => line > (header?.line ?? 0));
  const names = header ? namesOf(header, body) : rows[0].cells.map(() => '');
  loading.readAs(describeDelimiter(syntax.delimiter));
  loading.readAs(header ? `header on line ${header.line}` : 'no header');
  if (header && header.line > (stated ? 2 : 1)) {
    const title = head.slice(stated ? 1 : 0, header.line - 1).find((text) => text.trim() !== '');
    loading.notice(
      `Skipped ${counted(header.line - 1, 'line')} above the header${title ? `: ${showCell(title)}` : ''}.`,
    );
  }
  return {
    ...syntax,
    names,
    isLeftOut,
    firstLine: (header?.line ?? 0) + 1,
    width: names.length,
    widest: Math.max((header ?? rows[0]).cells.length, usualWidth(body)),
    model: header ? `the header on line ${header.line}` : `line ${rows[0].line}`,
  };
}

/** A delimiter at the end of the header starts a column only if rows reach it. */
function namesOf({ cells }: CsvRow, body: readonly CsvRow[]): string[] {
  let width = cells.length;
  while (cells[width - 1] === '' && body.some((row) => row.cells.length < width)) {
    if (body.some((row) => trimCell(row.cells[width - 1] ?? '') !== '')) break;
    width--;
  }
  return cells.slice(0, width);
}

function refuseRowless(lines: readonly (string | undefined)[], syntax: CsvDialect): never {
  const parser = new RowParser(syntax);
  for (const [index, text] of lines.entries()) if (text !== undefined) parser.read(text, index + 1);
  parser.requireClosed();
  throw invalidFile(`There is no table in the first ${counted(lines.length, 'line')}. Check --header and --skip.`);
}

async function firstLines(file: TextFile, count: number, loading: LoadContext): Promise<string[]> {
  let head: string[] = [];
  for await (const lines of readLines(file, loading)) {
    head = head.concat(lines);
    if (head.length >= count) break;
  }
  return head.slice(0, count);
}

async function* tidyText(
  file: TextFile,
  layout: CsvLayout,
  tidier: RowTidier,
  loading: LoadContext,
): AsyncGenerator<string> {
  const parser = new RowParser(layout);
  let line = 0;
  let skipped = 0;
  for await (const lines of readLines(file, loading)) {
    let tidy = '';
    for (const text of lines) {
      if (layout.isLeftOut(++line)) {
        if (line >= layout.firstLine) skipped++;
        continue;
      }
      const row = parser.read(text, line);
      if (row && row.line >= layout.firstLine) tidy += tidier.tidy(row);
    }
    yield tidy;
  }
  parser.requireClosed();
  if (loading.options.skip !== undefined) loading.notice(`--skip left out ${counted(skipped, 'line')} of the table.`);
}
