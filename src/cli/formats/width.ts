import type { ResultSet, Value } from '../../index.js';

/** How many columns of a terminal a text takes. */
export type WidthOf = (text: string) => number;

const isAscii = (value: Value): boolean =>
  typeof value === 'string' ? /^[\0-~]*$/.test(value) : value === null || typeof value !== 'object';

/** Unicode's tables take longer to load than a small job to run, and most results do not need them. */
export async function widthFor({ columns, rows }: ResultSet): Promise<WidthOf> {
  const plain = columns.every(({ name }) => isAscii(name)) && rows.every((row) => row.every(isAscii));
  return plain ? (text) => text.length : (await import('string-width')).default;
}
