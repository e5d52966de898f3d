import { counted } from '../base/wording.js';
import { parseSkippedLines } from './check-options.js';
import { type Grid, gridSource, SAMPLE_LINES } from './grid.js';
import { type FileSource, invalidFile, type LoadContext } from './source.js';
import { RULE } from './text/aligned.js';
import { commentsAboveTable, leadingComments } from './text/comments.js';
import { describeDelimiter, findSyntax, SEP_LINE, sampleRows } from './text/delimiter.js';
import { readLines, type TextFile } from './text/lines.js';
import { type CsvDialect, type CsvRow, RowParser } from './text/rows.js';

const MOST_COMMENT_LINES = 10_000;

/** Delimited or aligned text. */
export async function csvSource(file: TextFile, loading: LoadContext): Promise<FileSource> {
  const { options } = loading;
  const start = typeof options.header === 'number' ? options.header : 1;
  const head = await firstLines(file, start, loading);
  const stated = SEP_LINE.exec(head[0] ?? '')?.[1];
  const isSkipped = parseSkippedLines(options.skip);
  const without = (isOut: (line: number) => boolean) =>
    head.map((text, index) => (isOut(index + 1) ? undefined : text));
  const isExcluded = (line: number): boolean => line < start || isSkipped(line) || (line === 1 && stated !== undefined);

  const candidates = without(isExcluded);
  const leading = options.header === undefined ? leadingComments(candidates) : 0;
  // If every line starts with #, that is how the rows start.
  const marked = leading < head.length ? leading : 0;
  const syntax = findSyntax(
    without((line) => line <= marked || isExcluded(line)),
    options,
    stated,
  );
  const comments = commentsAboveTable(candidates, marked, syntax);
  const rule = syntax.gutters ? head.findIndex((text) => RULE.test(text)) + 1 : 0;
  const isLeftOut = (line: number): boolean => line <= comments || line === rule || isExcluded(line);
  const sample = sampleRows(without(isLeftOut), syntax);
  if (sample.length === 0) refuseRowless(without(isLeftOut), syntax);
  loading.readAs(describeDelimiter(syntax));

  let skipped = 0;
  const grid: Grid = {
    sample,
    delimiter: syntax.delimiter,
    isForExcel: file.head.toString('utf8', 0, 3) === '\ufeff',
    linesAbove: (line) => head.slice(stated ? 1 : 0, line - 1),
    async *rows(firstLine) {
      const parser = new RowParser(syntax);
      let line = 0;
      skipped = 0;
      for await (const lines of readLines(file, loading)) {
        const rows: CsvRow[] = [];
        for (const text of lines) {
          const row = isLeftOut(++line) ? undefined : parser.read(text, line);
          if (row && row.line >= firstLine) rows.push(row);
          else if (line >= firstLine && isSkipped(line)) skipped++;
        }
        yield rows;
      }
      parser.requireClosed();
    },
  };
  const source = await gridSource(grid, loading);
  if (options.skip !== undefined) loading.notice(`--skip left out ${counted(skipped, 'line')} of the table.`);
  // Semicolons are the mark of places that write decimal commas.
  return { ...source, pointIsUsual: syntax.delimiter !== ';', isCommaSeparated: syntax.delimiter === ',' };
}

function refuseRowless(lines: readonly (string | undefined)[], syntax: CsvDialect): never {
  const parser = new RowParser(syntax);
  for (const [index, text] of lines.entries()) if (text !== undefined) parser.read(text, index + 1);
  parser.requireClosed();
  throw invalidFile(`There is no table in the first ${counted(lines.length, 'line')}. Check --header and --skip.`);
}

/** Enough lines to find the table by: a sample beyond line `start` and beyond any comments. */
async function firstLines(file: TextFile, start: number, loading: LoadContext): Promise<string[]> {
  let head: string[] = [];
  const wanted = (): number => start + Math.min(leadingComments(head), MOST_COMMENT_LINES) + SAMPLE_LINES;
  for await (const lines of readLines(file, loading)) {
    head = head.concat(lines);
    if (head.length >= wanted()) break;
  }
  return head.slice(0, wanted());
}
