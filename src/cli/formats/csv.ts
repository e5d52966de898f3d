import type { ResultSet, Value } from '../../index.js';
import { type OutputFormat, plainText, type RenderContext } from './format.js';

/** RFC 4180 with a header. */
export const csv: OutputFormat = { separator: '', render, renderLine: (line, show) => `${show(field(line))}\r\n` };

function* render({ columns, rows }: ResultSet, { show }: RenderContext): Iterable<string> {
  const record = (values: Value[]): string => `${show(values.map(field).join(','))}\r\n`;
  yield record(columns.map((column) => column.name));
  for (const row of rows) yield record(row);
}

/** NULL is an empty field and the empty string a quoted one, as in PostgreSQL's COPY. */
function field(value: Value): string {
  if (value === null) return '';
  const text = plainText(value);
  return text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
