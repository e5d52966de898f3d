import type { Column, Value } from '../../index.js';
import { type OutputFormat, plainText, rowByRow } from './format.js';

/** RFC 4180 with a header. `field` gets no column for a heading or a line of DBMS_OUTPUT. */
export function csvFormat(field: (value: Value, column?: Column) => string): OutputFormat {
  return {
    separator: '',
    renderLine: (line, show) => `${show(field(line))}\r\n`,
    ...rowByRow((columns, show) => ({
      head: `${show(columns.map(({ name }) => field(name)).join(','))}\r\n`,
      row: (values) => `${show(values.map((value, at) => field(value, columns[at])).join(','))}\r\n`,
      tail: '',
    })),
  };
}

/** NULL is an empty field and the empty string a quoted one, as in PostgreSQL's COPY. */
export function csvField(value: Value): string {
  if (value === null) return '';
  const text = plainText(value);
  return text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csv = csvFormat(csvField);
