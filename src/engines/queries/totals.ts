// Aggregates over a whole set of rows, in as few scans as the engines' limits on a select list allow.
import { batches } from '../../base/collections.js';
import type { Engine } from '../engine.js';
import type { Value } from '../types.js';

const AGGREGATES_PER_QUERY = 1000;

/** The value of each aggregate, in their order. One that is asked for twice is computed once. */
export async function aggregateAll(
  engine: Engine,
  from: string,
  aggregates: readonly string[],
  perQuery = AGGREGATES_PER_QUERY,
): Promise<Value[]> {
  const values = new Map<string, Value>();
  for (const batch of batches([...new Set(aggregates)], perQuery)) {
    const [cells = []] = await engine.query(`SELECT ${batch.join(', ')} FROM ${from}`);
    for (const [at, sql] of batch.entries()) values.set(sql, cells[at]);
  }
  return aggregates.map((sql) => values.get(sql) ?? null);
}

/** A few numeric aggregates for each item. NULL comes back as 0. */
export async function aggregateEach<Item>(
  engine: Engine,
  from: string,
  items: readonly Item[],
  aggregatesOf: (item: Item) => string[],
): Promise<number[][]> {
  const wanted = items.map(aggregatesOf);
  const values = await aggregateAll(engine, from, wanted.flat());
  let next = 0;
  return wanted.map((aggregates) => aggregates.map(() => Number(values[next++])));
}

/** How many of some numbers are not NULL, and their extremes. All three are 0 when there are none. */
export interface NumberRange {
  readonly count: number;
  readonly min: number;
  readonly max: number;
}

export async function rangesOf(engine: Engine, from: string, numbers: readonly string[]): Promise<NumberRange[]> {
  const found = await aggregateEach(engine, from, numbers, (sql) => [`count(${sql})`, `min(${sql})`, `max(${sql})`]);
  return found.map(([count, min, max]) => ({ count, min, max }));
}
