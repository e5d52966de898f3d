import type { TextContext } from '../source.js';
import { unwrapFormula } from '../text/formulas.js';
import { readLines, type TextFile } from '../text/lines.js';
import { type CsvRow, RowParser, trimCell } from '../text/rows.js';
import type { ImportCommand } from './command.js';

export interface DelRecord {
  readonly line: number;
  /** An empty field is NULL, unless it is in quotes. Missing if the quotes make no sense. */
  readonly fields?: readonly (string | null)[];
}

/** The records that SKIPCOUNT and ROWCOUNT leave, in batches. */
export async function* readRecords(
  file: TextFile,
  { format, skipCount, rowCount }: ImportCommand,
  reading: TextContext,
): AsyncGenerator<DelRecord[]> {
  const { quote, keepsBlanks } = format;
  // The parser knows only double quotes, so another quote changes places with them on the way in and out.
  const swap = (text: string): string =>
    quote === undefined || quote === '"'
      ? text
      : text
          .split(quote)
          .map((piece) => piece.replaceAll('"', quote))
          .join('"');
  const fieldsOf = ({ cells, quoted }: CsvRow): (string | null)[] =>
    cells.map((cell, at) => {
      if (quoted?.includes(at)) return swap(cell);
      const text = swap(keepsBlanks ? cell : trimCell(cell));
      return (unwrapFormula(text) ?? text) || null;
    });
  const syntax = { delimiter: swap(format.delimiter), quotes: quote ? 'doubled' : 'none', marksQuoted: true } as const;
  const parser = new RowParser(syntax);
  let [line, count, start] = [0, 0, 1];
  for await (const lines of readLines(file, reading)) {
    const records: DelRecord[] = [];
    for (const text of lines) {
      let record: DelRecord | undefined;
      line++;
      try {
        const row = parser.read(swap(text), line);
        record = row && { line: row.line, fields: fieldsOf(row) };
      } catch (error) {
        // After a quote that spans lines, there is no telling how many records it has swallowed.
        if (start < line) throw error;
        record = { line };
      }
      if (record) start = line + 1;
      if (!record || ++count <= skipCount) continue;
      if (record.fields?.length !== 1 || record.fields[0] !== null) records.push(record);
      if (count - skipCount >= rowCount) return yield records;
    }
    yield records;
  }
  parser.requireClosed();
}
