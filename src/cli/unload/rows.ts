import { type CallOptions, type Column, type Database, EspalierError, type ResultSet } from '../../index.js';
import { distinctNames } from '../../session/query-result.js';
import type { WriteMore } from '../files.js';
import type { RowLayout } from '../formats/format.js';
import type { LayOutFile } from './layouts.js';

const CHUNK_LENGTH = 1 << 18;

export interface UnloadedRows {
  /** With names that differ. */
  readonly columns: readonly Column[];
  readonly rowCount: number;
  /** In UTF-16 units. */
  readonly longestLine: number;
}

/** Writes a query's rows as they arrive. The engine is not asked for more until they are written. */
export async function writeRows(
  db: Database,
  query: string,
  layOut: LayOutFile,
  write: WriteMore,
  options: CallOptions,
): Promise<UnloadedRows> {
  let layout: RowLayout | undefined;
  const written = { columns: [] as Column[], rowCount: 0, longestLine: 0 };
  const onRows = async ({ columns, rows }: ResultSet): Promise<void> => {
    let chunk = '';
    if (!layout) {
      const names = distinctNames(columns.map(({ name }) => name));
      written.columns = columns.map(({ type }, at) => ({ name: names[at], type }));
      layout = layOut(written.columns);
      chunk = layout.head;
      written.longestLine = chunk.length;
    }
    for (const values of rows) {
      const line = layout.row(values, written.rowCount++);
      written.longestLine = Math.max(written.longestLine, line.length);
      chunk += line;
      if (chunk.length < CHUNK_LENGTH) continue;
      await write(chunk);
      chunk = '';
    }
    await write(chunk);
  };
  const { resultSets } = await db.execute(query, { ...options, onRows });
  for (const resultSet of resultSets) await onRows(resultSet);
  if (!layout || written.columns.length === 0) throw new EspalierError('INVALID_DATA', 'The query gave no columns.');
  await write(layout.tail);
  return written;
}
