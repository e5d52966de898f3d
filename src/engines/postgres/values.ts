import pg from 'pg';
import { type Cell, exactNumber, type Value } from '../types.js';
import { requireNoNul } from './dialect.js';
import type { ServerType } from './types.js';

type NestedArray = string | null | NestedArray[];

const TEXT_ARRAY_OID: number = 1009;
const parseArray: (text: string) => NestedArray[] = pg.types.getTypeParser(TEXT_ARRAY_OID);

const COPY_ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** A value from the text that the server sent. */
export function fromPostgres(text: NestedArray, type: ServerType): Value {
  if (text === null) return null;
  if (typeof text !== 'string') return text.map((item) => fromPostgres(item, type));
  if (type.element) return fromPostgres(parseArray(text), type.element);
  switch (type.kind) {
    case 'boolean':
      return text === 't';
    case 'float':
      return type.name === 'REAL' ? Math.fround(Number(text)) : Number(text);
    case 'integer':
    case 'decimal':
      return exactNumber(text);
    default:
      return text;
  }
}

/** A row in COPY's text format. The server casts each cell to its column's type. */
export function copyLine(row: readonly Cell[]): string {
  return `${row.map(copyField).join('\t')}\n`;
}

function copyField(cell: Cell): string {
  if (cell === null) return '\\N';
  if (typeof cell !== 'string') return String(cell);
  return requireNoNul(cell).replace(/[\\\t\n\r]/g, (special) => COPY_ESCAPES[special]);
}
