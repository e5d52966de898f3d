// Aggregates over a whole set of rows, in as few scans as the engines' limits on a select list allow.
import { batches } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import type { Engine } from '../engine.js';
import type { Value } from '../types.js';

const AGGREGATES_PER_QUERY = 1000;

/** The value of each aggregate, in their order. One that is asked for twice is computed once. */
export async function aggregateAll(
  engine: Pick<Engine, 'query'>,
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

/**
 * The same for counts and sums, with NaN for NULL. Those of shards add up, so each shard can compute its own even where
 * `from` is a subquery, whose rows ClickHouse would otherwise bring to one server.
 */
export async function sumAll(engine: Engine, from: string, sums: readonly string[]): Promise<number[]> {
  const query = async (select: string): Promise<Value[][]> => {
    const ofShards = await engine.queryEachShard?.(select);
    if (!ofShards) return engine.query(select);
    const total = (at: number): Value =>
      ofShards.every((row) => row[at] === null) ? null : sum(ofShards.map((row) => Number(row[at])));
    return [ofShards[0].map((_, at) => total(at))];
  };
  return (await aggregateAll({ query }, from, sums)).map((value) => Number(value ?? Number.NaN));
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

/** DuckDB's search for common subexpressions takes time that grows with the square of their number. */
const VALUES_PER_QUERY = 100;

/** As `aggregateEach`, for values that are long expressions. Each is written once, and its aggregates use its name. */
export async function aggregateNamed(
  engine: Engine,
  from: string,
  values: readonly string[],
  aggregatesOf: (name: string) => string[],
): Promise<number[][]> {
  const found: number[][] = [];
  for (const batch of batches(values, VALUES_PER_QUERY)) {
    const columns = Object.fromEntries(batch.map((sql, at) => [`value${at}`, sql]));
    const wanted = Object.keys(columns).map((name) => aggregatesOf(name));
    const query = engine.dialect.aggregation({ from, columns, stages: [], groups: [], aggregates: wanted.flat() });
    const [cells = []] = await engine.query(query);
    let next = 0;
    for (const aggregates of wanted) found.push(aggregates.map(() => Number(cells[next++] ?? 0)));
  }
  return found;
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
