import { EspalierError } from '../base/errors.js';
import type { ColumnSink } from './engine.js';

/** Sinks are sized by an earlier count of the same snapshot, so only an unstable view can overflow them. */
export function requireRoom(sinks: readonly ColumnSink[], rows: number): void {
  if (rows > ('values' in sinks[0] ? sinks[0].values : sinks[0].codes).length) throw unstableRows();
}

export function unstableRows(): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    'The input gives different rows each time it is read, as a view that samples does. Copy it to a table first.',
  );
}
