import type { ResultSet } from '../../index.js';
import type { WidthOf } from './width.js';

export interface RenderContext {
  /** The kind of statement that gave the result, such as SELECT. */
  command: string;
  /** Makes users' text safe for wherever the output goes. */
  show(text: string): string;
  widthOf: WidthOf;
}

export interface Format {
  /** Goes between two result sets. */
  separator: string;
  /** Yields the text in pieces, since a large result would not fit in one string. */
  render(resultSet: ResultSet, context: RenderContext): Iterable<string>;
  /** A line of DBMS_OUTPUT, in a form that a reader of this format can still parse. */
  renderLine(line: string, show: RenderContext['show']): string;
}
