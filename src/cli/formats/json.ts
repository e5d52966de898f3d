import { distinctNames } from '../../session/query-result.js';
import { jsonText, type OutputFormat, rowByRow } from './format.js';

/** One line per result set: an array of row objects. */
export const json: OutputFormat = {
  separator: '',
  renderLine: (line, show) => `${show(jsonText(line))}\n`,
  ...rowByRow((columns, show) => {
    const keys = distinctNames(columns.map((column) => column.name)).map(jsonText);
    return {
      head: '[',
      row(values, index) {
        // Written as text because an object would reorder keys such as "1" and swallow "__proto__".
        const members = values.map((value, column) => `${keys[column]}:${jsonText(value)}`);
        return show(`${index === 0 ? '' : ','}{${members.join(',')}}`);
      },
      tail: ']\n',
    };
  }),
};
