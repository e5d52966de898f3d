import { listOf } from '../../../base/wording.js';
import type { RowCursor } from '../../../engines/duckdb/streamed-rows.js';
import { type Column, type ResultSet, VARCHAR } from '../../../engines/types.js';
import type { Progress } from '../../../index.js';
import { tokenize } from '../../../sql/tokens.js';
import type { PendingCopy } from '../copy/transfer.js';
import { StalePlanError } from '../errors.js';
import { TEXT } from '../values/scalars.js';
import { wireTypeOf } from '../values/wire-types.js';

export interface ClientResult {
  readonly sets: readonly RowCursor[];
  readonly copy?: PendingCopy;
  /** What CommandComplete says, once so many rows have been sent. */
  tag(rowsSent: number): string;
}

export function rowSourceOf({ columns, rows }: ResultSet): RowCursor {
  const batches = [rows];
  return { columns, nextBatch: async () => batches.pop() ?? [] };
}

export const done = (tag: string, ...sets: ResultSet[]): ClientResult => ({
  sets: sets.map(rowSourceOf),
  tag: () => tag,
});

const QUALIFIERS = /^(OR|REPLACE|TEMP|TEMPORARY|UNIQUE)$/;

/** Drivers read the count of rows from the tag, so it takes PostgreSQL's form. */
export function tagOf(sql: string, command: string, rows: number | undefined): string {
  if (command === 'INSERT') return `INSERT 0 ${rows ?? 0}`;
  if (/^(CREATE|DROP|ALTER)$/.test(command)) {
    for (const { text, start } of tokenize(sql)) {
      if (start > 0 && !QUALIFIERS.test(text.toUpperCase())) return `${command} ${text.toUpperCase()}`;
    }
  }
  if (command === 'MERGE_INTO') return `MERGE ${rows ?? 0}`;
  return /^(SELECT|UPDATE|DELETE|MERGE|COPY)$/.test(command) ? `${command} ${rows ?? 0}` : command;
}

const sameOnTheWire = (a: Column, b: Column): boolean => wireTypeOf(a.type).oid === wireTypeOf(b.type).oid;
const canHold = (promised: Column, actual: Column): boolean =>
  sameOnTheWire(promised, actual) || wireTypeOf(promised.type).oid === TEXT.oid;

/** A portal has one list of columns, so a call's result sets share one that has every column of each. */
export function unionOf(layouts: readonly (readonly Column[])[]): readonly Column[] {
  if (layouts.length === 1) return layouts[0];
  const union = new Map<string, Column>();
  for (const column of layouts.flat()) {
    const known = union.get(column.name) ?? column;
    union.set(column.name, sameOnTheWire(known, column) ? known : { name: column.name, type: VARCHAR });
  }
  return [...union.values()];
}

/** A call's rows under these columns, matched by name. The call has done its work, so a misfit is only warned of. */
export function underColumns(
  columns: readonly Column[],
  sets: readonly ResultSet[],
  warn: (text: string) => void,
): ResultSet[] {
  const leftOut = new Set<string>();
  const rows = sets.flatMap((set) => {
    if (set.columns === columns) return set.rows;
    const places = columns.map((column) =>
      set.columns.findIndex((own) => own.name === column.name && canHold(column, own)),
    );
    for (const [place, { name }] of set.columns.entries()) if (!places.includes(place)) leftOut.add(name);
    return set.rows.map((row) => places.map((place) => row[place] ?? null));
  });
  if (leftOut.size > 0) {
    warn(`The statement was prepared without ${listOf([...leftOut])}. Run it unprepared to get every column.`);
  }
  return columns.length > 0 ? [{ columns, rows }] : [];
}

/** The engine's rows under the columns that the client expects. A table may have changed since it was told of them. */
export function asPromised(promised: readonly Column[], sets: readonly RowCursor[]): RowCursor[] {
  if (promised.length === 0) return [];
  return sets.map((set) => {
    const { columns } = set;
    const fits = columns.length === promised.length && columns.every((column, at) => canHold(promised[at], column));
    if (!fits) throw new StalePlanError();
    return {
      columns: columns.map((column, at) => (sameOnTheWire(column, promised[at]) ? column : promised[at])),
      nextBatch: (signal) => set.nextBatch(signal),
      close: () => set.close?.(),
    };
  });
}

const LEAST_GAP_MS = 1000;

/** A notice cannot be overwritten as a progress line can, so after the first there is at most one a second. */
export function progressNotices(notify: (text: string) => void): (progress: Progress) => void {
  let latest = { text: '', at: Number.NEGATIVE_INFINITY };
  return ({ routine, phase, fraction }) => {
    const text = `${routine}: ${phase}${fraction ? ` ${Math.floor(100 * fraction)}%` : ''}`;
    const at = performance.now();
    if (text === latest.text || at - latest.at < LEAST_GAP_MS) return;
    latest = { text, at };
    notify(text);
  };
}
