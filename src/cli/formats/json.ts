import type { ResultSet } from '../../index.js';
import type { Format, RenderContext } from './format.js';
import { jsonText } from './text.js';

/** One line per result set: an array of row objects. */
export const json: Format = { separator: '', render };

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

/** Parsers keep only one value of a repeated key, so repeats get the first free suffix: a, a_1, a_2. */
function distinctNames(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name, index) => {
    if (names.indexOf(name) === index) return name;
    let suffix = 1;
    while (taken.has(`${name}_${suffix}`)) suffix++;
    taken.add(`${name}_${suffix}`);
    return `${name}_${suffix}`;
  });
}
