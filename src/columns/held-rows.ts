// Rows that a call copies into work tables: those of a query, and those of a table that is given ids.

import type { Engine } from '../engines/engine.js';
import type { TableColumn } from '../engines/types.js';
import type { Table } from './tables.js';

/** Follows from a row's values, and from its number among the rows that have the same. */
export const DERIVED_ID = 'espalier_derived_id';
/** Follows from the order in which the rows were read, so it only serves to find a row again. */
export const ROW_NUMBER = 'espalier_row_number';

export const isAddedId = ({ name }: TableColumn): boolean => name === DERIVED_ID || name === ROW_NUMBER;

/** What one call holds. Each copy is made once, however many of the call's steps ask for it. */
export interface HeldRows {
  /** By the text of the query. */
  readonly queries: Map<string, Table>;
  /** Of several copies of one table, the last has the most ids. */
  readonly copies: Table[];
}

/** A connection runs one call at a time, so all that resolves a table finds the call's rows through its engine. */
const calls = new WeakMap<Engine, HeldRows>();

/** Runs a call within its transaction, and drops what it held. If it fails, the rollback does that. */
export async function holdingRows<Result>(engine: Engine, call: () => Promise<Result>): Promise<Result> {
  const outer = calls.get(engine);
  const held: HeldRows = { queries: new Map(), copies: [] };
  calls.set(engine, held);
  try {
    const result = await call();
    for (const { heldIn } of [...held.queries.values(), ...held.copies]) if (heldIn) await engine.drop(heldIn);
    return result;
  } finally {
    if (outer) calls.set(engine, outer);
    else calls.delete(engine);
  }
}

export function heldRows(engine: Engine): HeldRows {
  const held = calls.get(engine);
  if (!held) throw new Error('Rows can be held only within holdingRows.');
  return held;
}

export const copiesHeld = (engine: Engine): readonly Table[] => calls.get(engine)?.copies ?? [];

export const queryWasRun = (engine: Engine, query: string): boolean => calls.get(engine)?.queries.has(query) ?? false;
