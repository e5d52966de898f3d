// What an output format is, and the text of values that the formats share.
import type { Column, ResultSet, Value } from '../../index.js';

export interface RenderContext {
  /** The kind of statement that gave the result, such as SELECT. */
  command: string;
  /** Makes users' text safe for wherever the output goes. */
  show(text: string): string;
  widthOf: WidthOf;
}

/** The text of one result set, for a format that can write each row without knowing the others. */
export interface RowLayout {
  readonly head: string;
  row(values: Value[], index: number): string;
  readonly tail: string;
}

export interface OutputFormat {
  /** Starts the output, unless that is a terminal. */
  preamble?: string;
  /** Present if rows can be written as they arrive. */
  layOut?(columns: readonly Column[], show: RenderContext['show']): RowLayout;
  /** Goes between two result sets. */
  separator: string;
  /** Yields the text in pieces, since a large result would not fit in one string. */
  render(resultSet: ResultSet, context: RenderContext): Iterable<string>;
  /** A line of DBMS_OUTPUT, in a form that a reader of this format can still parse. */
  renderLine(line: string, show: RenderContext['show']): string;
}

/** The members of a format that follow from its layout of rows. */
export function rowByRow(layOut: NonNullable<OutputFormat['layOut']>): Pick<OutputFormat, 'layOut' | 'render'> {
  return {
    layOut,
    *render({ columns, rows }, { show }) {
      const { head, row, tail } = layOut(columns, show);
      yield head;
      for (const [index, values] of rows.entries()) yield row(values, index);
      yield tail;
    },
  };
}

/** JSON has no NaN or Infinity, and its default of null would pass them off as missing. */
export function jsonText(value: Value): string {
  return JSON.stringify(value, (_key, item: Value) =>
    typeof item === 'number' && !Number.isFinite(item) ? String(item) : item,
  );
}

export function plainText(value: NonNullable<Value>): string {
  return typeof value === 'object' ? jsonText(value) : String(value);
}

export function countOfRows(count: number): string {
  return count === 1 ? '1 row' : `${count} rows`;
}

/** How many columns of a terminal a text takes. */
export type WidthOf = (text: string) => number;

const isAscii = (value: Value): boolean =>
  typeof value === 'string' ? /^[\0-~]*$/.test(value) : value === null || typeof value !== 'object';

/** Unicode's tables take longer to load than a small job to run, and most results do not need them. */
export async function widthFor({ columns, rows }: ResultSet): Promise<WidthOf> {
  const plain = columns.every(({ name }) => isAscii(name)) && rows.every((row) => row.every(isAscii));
  return plain ? (text) => text.length : (await import('string-width')).default;
}
