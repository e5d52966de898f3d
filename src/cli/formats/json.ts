import type { Column, Value } from '../../index.js';
import { distinctNames } from '../../session/query-result.js';
import { jsonText, type OutputFormat, rowByRow } from './format.js';

/** Rows are written as text because an object would reorder keys such as "1" and swallow "__proto__". */
export function jsonObjects(columns: readonly Column[]): (values: Value[]) => string {
  const keys = distinctNames(columns.map((column) => column.name)).map(jsonText);
  return (values) => `{${values.map((value, column) => `${keys[column]}:${jsonText(value)}`).join(',')}}`;
}

/** One line per result set: an array of row objects. */
export const json: OutputFormat = {
  separator: '',
  renderLine: (line, show) => `${show(jsonText(line))}\n`,
  ...rowByRow((columns, show) => {
    const objectOf = jsonObjects(columns);
    return { head: '[', row: (values, index) => show(`${index === 0 ? '' : ','}${objectOf(values)}`), tail: ']\n' };
  }),
};
