import { type DuckDBConnection, type DuckDBResult, VARCHAR } from '@duckdb/node-api';
import { replacePlaceholders } from '../dialect.js';
import { type BoundValue, portableType } from '../types.js';
import { duckDbDialect } from './dialect.js';

/** Values travel as text and are cast by the engine, so that none passes through a JavaScript number or Date. */
export function runBound(
  connection: DuckDBConnection,
  sql: string,
  parameters: readonly BoundValue[],
  method: 'run' | 'stream' = 'run',
): Promise<DuckDBResult> {
  if (parameters.length === 0) return connection[method](sql);
  const { typed, used } = withCasts(sql, parameters);
  // A statement with `?` has no numbered placeholders, and takes the values in order.
  const bound = used.length > 0 ? used.map((index) => parameters[index]) : /\?/.test(sql) ? parameters : [];
  if (bound.length === 0) return connection[method](sql);
  return connection[method](
    typed,
    bound.map(({ value }) => (value === null ? null : String(value))),
    bound.map(() => VARCHAR),
  );
}

/** DuckDB wants placeholders numbered without gaps. `used` has the index of the parameter behind each new number. */
export function withCasts(sql: string, parameters: readonly BoundValue[]): { typed: string; used: number[] } {
  const numbers = new Map<number, number>();
  const typed = replacePlaceholders(sql, parameters, ({ type }, placeholder) => {
    const index = Number(placeholder.slice(1)) - 1;
    if (!numbers.has(index)) numbers.set(index, numbers.size + 1);
    return type ? `CAST($${numbers.get(index)} AS ${castName(type.name)})` : `$${numbers.get(index)}`;
  });
  return { typed, used: [...numbers.keys()] };
}

function castName(name: string): string {
  if (name.endsWith('[]')) return `${castName(name.slice(0, -2))}[]`;
  if (/^(BLOB|INTERVAL|JSON)$/.test(name)) return name;
  const type = portableType(name);
  return type ? duckDbDialect.typeName(type) : 'VARCHAR';
}
