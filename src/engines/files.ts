import { duckDbReadsFiles } from './duckdb/files.js';
import type { Engine } from './engine.js';

/**
 * Whether the engine can run DuckDB's readers on any file of this machine. If not, rows have to be sent to it.
 * It fails if the connection was opened so that `path` is out of its reach.
 */
export async function readsFilesItself(engine: Engine, path: string): Promise<boolean> {
  return engine.name === 'duckdb' && duckDbReadsFiles(engine, path);
}
