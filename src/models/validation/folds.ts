// Ways to divide a table's rows, each as conditions on the table, so that no row is copied.
import { idText } from '../../columns/expressions.js';
import type { CountedRows } from '../../columns/read.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Engine } from '../../engines/engine.js';
import type { TableColumn } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';

export interface FoldKeys {
  readonly folds: number;
  readonly seed: number;
}

export interface HeldOutFold {
  /** From 1. */
  readonly number: number;
  /** The conditions for its rows, and for all others. */
  readonly inside: string;
  readonly outside: string;
}

/** A row's fold from 0, as a double. It follows from the row's id, the seed and the prefix alone. */
export function foldSql(dialect: Dialect, id: TableColumn, { folds, seed }: FoldKeys, prefix = ''): string {
  return `floor(${dialect.draw(`concat(${dialect.text(`${prefix}${seed}:`)}, ${idText(dialect, id)})`)} * ${folds})`;
}

/** The prefix keeps these folds apart from a trainer's own draws, which may have the same seed. */
export function foldsOf(dialect: Dialect, id: TableColumn, keys: FoldKeys): HeldOutFold[] {
  const fold = foldSql(dialect, id, keys, 'fold:');
  return Array.from({ length: keys.folds }, (_, at) => ({
    number: at + 1,
    inside: `${fold} = ${at}`,
    outside: `${fold} <> ${at}`,
  }));
}

export async function rowsWhere<Rows extends Pick<CountedRows, 'from'>>(
  engine: Engine,
  rows: Rows,
  condition?: string,
): Promise<Rows & CountedRows> {
  const from = narrowed(rows.from, condition ? [condition] : []);
  const [[count]] = await engine.query(`SELECT count(*) FROM ${from}`);
  return { ...rows, from, count: Number(count) };
}
