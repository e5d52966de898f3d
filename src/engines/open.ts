import type { DuckDBConnection } from '@duckdb/node-api';
import type { ClientBase } from 'pg';
import { EspalierError } from '../base/errors.js';
import type { Engine, EngineOptions } from './engine.js';

/** A DuckDB file, `:memory:`, a `postgres://` or `clickhouse://` URL, or a connection that the caller keeps. */
export type Target = string | DuckDBConnection | ClientBase;

/** Each driver is loaded only when it is used. */
export async function openEngine(target: Target, options: EngineOptions): Promise<Engine> {
  if (typeof target !== 'string') {
    return 'prepare' in target
      ? (await import('./duckdb/open.js')).openDuckDb(target, options)
      : (await import('./postgres/open.js')).openPostgres(target);
  }
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(target)?.[1].toLowerCase();
  if (scheme === undefined) return (await import('./duckdb/open.js')).openDuckDb(target, options);
  if (/^postgres(ql)?$/.test(scheme)) return (await import('./postgres/open.js')).openPostgres(target);
  if (/^clickhouses?$/.test(scheme)) return (await import('./clickhouse/open.js')).openClickHouse(target);
  throw new EspalierError(
    'CONNECTION_FAILED',
    `There is no engine for ${scheme}:// URLs. Give a DuckDB file, or a postgres:// or clickhouse:// URL.`,
  );
}
