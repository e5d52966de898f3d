import { createWriteStream } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { counted } from '../base/wording.js';
import { duckDbDialect as dialect } from '../engines/duckdb/dialect.js';
import { pathLiteral } from '../engines/duckdb/files.js';
import { VARCHAR } from '../engines/types.js';
import { type FileSource, type LoadContext, showCell } from './source.js';
import { FooterFinder, isTotal, totalLabel } from './text/footer.js';
import { findHeader, findUnits } from './text/header.js';
import { type CsvRow, isBlank, trimCell, usualWidth } from './text/rows.js';
import { type RowShape, RowTidier } from './text/tidy-rows.js';

export const SAMPLE_LINES = 200;
const DUCKDB_LINE_BYTES = 2_000_000;

/** Rows of cells that hold a table somewhere: a delimited file, or a sheet. */
export interface Grid {
  /** The first rows that are neither blank nor left out. There is at least one. */
  readonly sample: readonly CsvRow[];
  /** What parts the cells in a row's `plain` text. */
  readonly delimiter: string;
  /** Whether it has the byte-order mark of `--format excel`. Elsewhere an apostrophe is part of the text. */
  readonly isForExcel?: boolean;
  /** The rows from this line on, in batches. */
  rows(firstLine: number): AsyncIterable<readonly CsvRow[]> | Iterable<readonly CsvRow[]>;
  /** The lines above this one that deserve a notice. */
  linesAbove(line: number): readonly string[];
}

interface TableLayout extends RowShape {
  readonly names: readonly string[];
  /** Rows before this line are the header or what stands above it. */
  readonly firstLine: number;
}

/** Writes a tidy copy of the table, with line numbers, for DuckDB to read as text. */
export async function gridSource(grid: Grid, loading: LoadContext): Promise<Omit<FileSource, 'pointIsUsual'>> {
  const layout = await findLayout(grid, loading);
  const path = join(loading.scratch, 'tidy.csv');
  const tidier = new RowTidier(layout, loading);
  const footer = new FooterFinder(layout.width);
  async function* tidyText(): AsyncGenerator<string> {
    for await (const rows of grid.rows(layout.firstLine)) {
      let text = '';
      for (const row of rows) {
        for (const kept of loading.options.keepFooter ? [row] : footer.pass(row)) text += tidier.tidy(kept);
      }
      yield text;
    }
  }
  await pipeline(tidyText, createWriteStream(path));

  const types = ["line: 'BIGINT'", ...layout.names.map((_, index) => `c${index}: 'VARCHAR'`)];
  const from = (): string => `read_csv(${pathLiteral(path)}, columns = {${types.join(', ')}},
    delim = ${dialect.text(layout.delimiter)}, quote = '"', escape = '"', new_line = '\\n', header = false,
    auto_detect = false, hive_partitioning = false, max_line_size = ${Math.max(DUCKDB_LINE_BYTES, 4 * tidier.longest)})`;
  const below = footer.held.filter((row) => !isBlank(row));
  const label = below[0]?.cells.length === layout.width && totalLabel(below[0]);
  if (label && !(await isTotal(below[0], from(), loading))) {
    const [row] = below.splice(0, 1);
    await appendFile(path, tidier.tidy(row));
    loading.notice(
      `Line ${row.line} says ${showCell(label)} but is not the sum of the rows above, so it was loaded. If it is no data, give --skip ${row.line}.`,
    );
  }
  tidier.report();
  if (below.length > 0) {
    const text = showCell(below[0].cells.map(trimCell).filter(Boolean).join(' '));
    loading.notice(
      `Skipped ${counted(below.length, 'line')} below the table, from line ${below[0].line}: ${text}. If that is data, give --keep-footer.`,
    );
  }
  return {
    from: from(),
    columns: layout.names.map((name, index) => ({
      name,
      sql: `c${index}`,
      content: tidier.isText(index) ? VARCHAR : 'text',
    })),
    place: { sql: 'line', unit: 'line' },
  };
}

async function findLayout(grid: Grid, loading: LoadContext): Promise<TableLayout> {
  const { sample, delimiter, isForExcel } = grid;
  const { extraCells } = loading.options;
  const header = findHeader(sample, loading.options);
  const units =
    header && loading.options.header === undefined
      ? findUnits(
          header,
          sample.filter(({ line }) => line > header.line),
        )
      : undefined;
  const firstLine = ((units ?? header)?.line ?? 0) + 1;
  const body = sample.filter(({ line }) => line >= firstLine);
  const named = header ? namesOf(header, body) : sample[0].cells.map(() => '');
  loading.readAs(header ? `header on line ${header.line}` : 'no header');
  const above = grid.linesAbove(header?.line ?? sample[0].line);
  if (above.length > 0) {
    const title = above.find((text) => text.trim() !== '');
    const what = `${counted(above.length, 'line')} above the ${header ? 'header' : 'table'}`;
    loading.notice(`Skipped ${what}${title ? `: ${showCell(title)}` : ''}.`);
  }
  if (units) {
    const text = showCell(units.cells.filter(Boolean).join(' '));
    loading.notice(
      `Skipped the units on line ${units.line}: ${text}. If that is data, give --header ${units.line - 1}.`,
    );
  }

  const extra: string[] = Array(extraCells ? Math.max(0, (await widestRow(grid, firstLine)) - named.length) : 0).fill(
    '',
  );
  const names = extraCells === 'first' ? [...extra, ...named] : [...named, ...extra];
  return {
    delimiter,
    isForExcel,
    names,
    firstLine,
    width: names.length,
    narrowest: extraCells === 'last' ? named.length : names.length,
    widest: Math.max(names.length, (header ?? sample[0]).cells.length, usualWidth(body)),
    model:
      extra.length > 0 ? 'the widest row' : header ? `the header on line ${header.line}` : `line ${sample[0].line}`,
  };
}

async function widestRow(grid: Grid, firstLine: number): Promise<number> {
  let widest = 0;
  for await (const rows of grid.rows(firstLine)) for (const { cells } of rows) widest = Math.max(widest, cells.length);
  return widest;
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
