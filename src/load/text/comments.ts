import { sampleRows } from './delimiter.js';
import { startsWithData } from './header.js';
import { type CsvDialect, usualWidth } from './rows.js';

const COMMENT = /^("?#|\/\/|```|\s*$)/;

/** How many lines at the top are blank, left out, or marked as comments. */
export function leadingComments(lines: readonly (string | undefined)[]): number {
  const first = lines.findIndex((text) => !COMMENT.test(text ?? ''));
  return first < 0 ? lines.length : first;
}

/** How many of those stand above the table. Its own lines may start with # too, as in `#id,colour` or `# of rooms,price`. */
export function commentsAboveTable(lines: readonly (string | undefined)[], marked: number, syntax: CsvDialect): number {
  const rows = sampleRows(lines.slice(marked), syntax);
  if (rows.length === 0) return marked;
  const width = usualWidth(rows);
  const fits = (text: string | undefined): boolean =>
    sampleRows([text], syntax)[0]?.cells.filter((cell, at) => at === 0 || cell !== '').length === width;
  let count = marked;
  while (count > 0 && fits(lines[count - 1]) && !/^"?(#[#\s]|#$|\/\/|```)/.test(lines[count - 1] ?? '')) count--;
  return count === marked && count > 0 && fits(lines[count - 1]) && startsWithData(rows) ? count - 1 : count;
}
