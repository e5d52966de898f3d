import type { Value } from '../../index.js';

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
