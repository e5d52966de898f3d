import {
  DuckDBArrayValue,
  DuckDBBlobValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBUnionValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import { blobText } from '../blobs.js';
import { exactNumber, type Value } from '../types.js';

export function fromDuckDb(value: DuckDBValue): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBDecimalValue) return exactNumber(value.toString());
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) return value.items.map(fromDuckDb);
  // The driver's text leaves a backslash bare, so the bytes of `\x41` could not be told from an A.
  if (value instanceof DuckDBBlobValue) return blobText(value.bytes);
  if (value instanceof DuckDBUnionValue) return fromDuckDb(value.value);
  if (value instanceof DuckDBMapValue) {
    return value.entries.map((entry) => ({ key: fromDuckDb(entry.key), value: fromDuckDb(entry.value) }));
  }
  if (value instanceof DuckDBStructValue) {
    return Object.fromEntries(Object.entries(value.entries).map(([key, entry]) => [key, fromDuckDb(entry)]));
  }
  if ('isFinite' in value && !value.isFinite) {
    // The driver prints most infinite dates and timestamps as the far-off day that stands for them.
    return /^-|BC/.test(value.toString()) ? '-infinity' : 'infinity';
  }
  return value.toString();
}
