import type { ResultSet } from '../../index.js';
import { distinctNames } from '../../session/query-result.js';
import { jsonText, type OutputFormat, type RenderContext } from './format.js';

/** One line per result set: an array of row objects. */
export const json: OutputFormat = { separator: '', render, renderLine: (line, show) => `${show(jsonText(line))}\n` };

function* render({ columns, rows }: ResultSet, { show }: RenderContext): Iterable<string> {
  const keys = distinctNames(columns.map((column) => column.name)).map(jsonText);
  yield '[';
  for (const [index, row] of rows.entries()) {
    // Written as text because an object would reorder keys such as "1" and swallow "__proto__".
    const members = row.map((value, column) => `${keys[column]}:${jsonText(value)}`);
    yield show(`${index === 0 ? '' : ','}{${members.join(',')}}`);
  }
  yield ']\n';
}
