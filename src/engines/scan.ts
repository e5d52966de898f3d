import { EspalierError } from '../base/errors.js';
import type { ColumnSink } from './engine.js';

/** Sinks are sized by an earlier count of the rows, so only an input that changes can overflow them. */
export function requireRoom(sinks: readonly ColumnSink[], rows: number): void {
  if (rows > ('put' in sinks[0] ? sinks[0].room : sinks[0].codes.length)) throw unstableRows();
}

export function unstableRows(): EspalierError {
  return new EspalierError(
    'TABLE_CHANGED',
    'The input gave different rows from one reading to the next. If it is being written to, call again later. If it is a view that samples, copy it to a table first.',
  );
}
