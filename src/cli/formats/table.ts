import type { ResultSet, Value } from '../../index.js';
import { printable, printableLines, printableText } from '../printable.js';
import { countOfRows, type OutputFormat, plainText, type RenderContext } from './format.js';

const NUMERIC_KINDS = new Set(['integer', 'decimal', 'float']);
export const GAP = '  ';

/** Aligned columns for people to read. Control characters are escaped even in a file, where they would break the rows. */
export const table: OutputFormat = {
  separator: '\n',
  render: (resultSet: ResultSet, { command, widthOf }: RenderContext): Iterable<string> =>
    command === 'EXPLAIN' ? renderPlan(resultSet) : renderColumns(resultSet, widthOf),
  renderLine: (line) => `${printableText(line)}\n`,
};

function* renderColumns({ columns, rows }: ResultSet, widthOf: RenderContext['widthOf']): Iterable<string> {
  const header = columns.map((column) => printable(column.name));
  const body = rows.map((row) => row.map(cell));
  const widths = header.map((name, column) =>
    body.reduce((widest, cells) => Math.max(widest, widthOf(cells[column])), widthOf(name)),
  );
  const align = (text: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - widthOf(text));
    return NUMERIC_KINDS.has(columns[column].type.kind) ? padding + text : text + padding;
  };
  const line = (cells: string[]): string => `${cells.map(align).join(GAP).trimEnd()}\n`;

  yield line(header);
  yield line(widths.map((width) => '-'.repeat(width)));
  for (const cells of body) yield line(cells);
  yield `(${countOfRows(rows.length)})\n`;
}

/** A query plan is a drawing in the last column, so its line breaks are kept. */
function* renderPlan({ rows }: ResultSet): Iterable<string> {
  for (const row of rows) yield `${printableLines(String(row.at(-1)).trimEnd()).join('\n')}\n`;
}

function cell(value: Value): string {
  return value === null ? 'NULL' : printable(plainText(value));
}
