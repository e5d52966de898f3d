import { batches } from '../../base/collections.js';
import type { Engine } from '../../engines/engine.js';
import type { Value } from '../../engines/types.js';

/** Keeps a query's select list within what every engine takes. */
const AGGREGATES_PER_QUERY = 1000;

/** Aggregates that are asked for one by one and computed together, each only once. */
export class Aggregates {
  private readonly values = new Map<string, Value | undefined>();

  /** The function gives the value once `compute` has run. */
  value(sql: string): () => Value {
    if (!this.values.has(sql)) this.values.set(sql, undefined);
    return () => this.values.get(sql) ?? null;
  }

  number(sql: string): () => number {
    const value = this.value(sql);
    return () => Number(value());
  }

  async compute(engine: Engine, from: string): Promise<void> {
    for (const batch of batches([...this.values.keys()], AGGREGATES_PER_QUERY)) {
      const [cells = []] = await engine.query(`SELECT ${batch.join(', ')} FROM ${from}`);
      for (const [i, sql] of batch.entries()) this.values.set(sql, cells[i]);
    }
  }
}
