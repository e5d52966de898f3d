import { type DuckDBConnection, type DuckDBResult, VARCHAR } from '@duckdb/node-api';
import { withTypedPlaceholders } from '../placeholders.js';
import type { BoundValue } from '../types.js';
import { duckDbDialect } from './dialect.js';

/** Values travel as text and are cast by the engine, so that none passes through a JavaScript number or Date. */
export function runBound(
  connection: DuckDBConnection,
  sql: string,
  parameters: readonly BoundValue[],
): Promise<DuckDBResult> {
  if (parameters.length === 0) return connection.run(sql);
  return connection.run(
    withTypedPlaceholders(duckDbDialect, sql, parameters),
    parameters.map(({ value }) => (value === null ? null : String(value))),
    parameters.map(() => VARCHAR),
  );
}
