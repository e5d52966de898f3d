import type { TypedValue } from './sql-types.js';

/** A value as `||` and text variables take it, the same on every engine. */
export function asText({ value, type }: TypedValue): string {
  if (value === null) return '';
  if (typeof value === 'object') return JSON.stringify(value);
  const scale = type?.kind === 'decimal' ? /,(\d+)\)$/.exec(type.name)?.[1] : undefined;
  if (scale === undefined || typeof value !== 'number') return String(value);
  // `toFixed` would show the double's own digits where a long scale reaches them.
  const [whole, fraction = ''] = (Math.abs(value) < 1e-6 ? value.toFixed(Number(scale)) : String(value)).split('.');
  return scale === '0' ? whole : `${whole}.${fraction.padEnd(Number(scale), '0')}`;
}
