import type { Engine } from '../../../engines/engine.js';
import { aggregateAll } from '../../../engines/queries/totals.js';
import type { Value } from '../../../engines/types.js';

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
    const wanted = [...this.values.keys()];
    for (const [at, value] of (await aggregateAll(engine, from, wanted)).entries()) this.values.set(wanted[at], value);
  }
}
