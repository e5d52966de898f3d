import type { DuckDBConnection } from '@duckdb/node-api';
import type { Engine, EngineOptions } from './engine.js';

/** A DuckDB file, `:memory:`, or a connection that the caller keeps. */
export type Target = string | DuckDBConnection;

/** Each driver is loaded only when it is used. */
export async function openEngine(target: Target, options: EngineOptions): Promise<Engine> {
  const { openDuckDb } = await import('./duckdb/open.js');
  return openDuckDb(target, options);
}
