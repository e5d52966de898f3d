// A model's values as PRINT_MODEL writes them.
import type { ModelColumn } from './model-columns.js';

/** As an SQL literal. */
export function labelText({ type }: ModelColumn, label: string): string {
  return ['boolean', 'integer', 'decimal', 'float'].includes(type.kind) ? label : `'${label.replaceAll("'", "''")}'`;
}

/** Seconds since 1970 as a time, if the column holds times and the text loses nothing. */
export function timeText({ type }: ModelColumn, seconds: number): string | undefined {
  if (!['date', 'time', 'timestamp'].includes(type.kind)) return undefined;
  const time = new Date(seconds * 1000);
  if (time.getTime() / 1000 !== seconds) return undefined;
  const iso = time.toISOString().replace('.000', '');
  return type.kind === 'time' ? iso.slice(11, -1) : iso;
}

/** Graphviz reads both backslash escapes and HTML entities in a label. */
export function dotString(text: string): string {
  const escaped = text
    .replace(/["\\]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replace(/\r\n?|\n/g, '\\n');
  return `"${escaped.replace(/\p{Cc}/gu, '\ufffd')}"`;
}
