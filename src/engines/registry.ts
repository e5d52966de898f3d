// The one file that names the engines. Each driver is loaded only when it is used.
import { EspalierError } from '../base/errors.js';
import { listOf } from '../base/wording.js';
import { clickHouse } from './clickhouse/index.js';
import type { Dialect } from './dialect.js';
import { type DuckDbTarget, duckDb } from './duckdb/index.js';
import type { Engine, EngineDriver, EngineOptions } from './engine.js';
import { type PostgresTarget, postgres } from './postgres/index.js';
import type { DataType } from './types.js';

const DRIVERS = { duckdb: duckDb, postgres, clickhouse: clickHouse };

export type EngineName = keyof typeof DRIVERS;

export const ENGINE_NAMES = Object.keys(DRIVERS) as readonly EngineName[];

/** A DuckDB file, `:memory:`, a `postgres://` or `clickhouse://` URL, or a connection that the caller keeps. */
export type Target = DuckDbTarget | PostgresTarget;

export async function openEngine(target: Target, options: EngineOptions): Promise<Engine> {
  const scheme = typeof target === 'string' ? /^([a-z][a-z\d+]+):\/\//i.exec(target)?.[1].toLowerCase() : undefined;
  const drivers: EngineDriver<Target>[] = Object.values(DRIVERS);
  const driver = drivers.find((each) => (scheme ? each.schemes.includes(scheme) : each.takes?.(target)));
  if (driver) return driver.open(target, options);
  const urls = drivers.flatMap(({ schemes }) => schemes.slice(0, 1)).map((known) => `${known}://`);
  throw new EspalierError(
    'CONNECTION_FAILED',
    `There is no engine for ${scheme}:// URLs. Give a DuckDB file, or a ${listOf(urls, 'or')} URL.`,
  );
}

/** For SQL that is to run on an engine without us. The connected engine's own dialect knows its server's version. */
export async function dialectFor(connected: Engine, wanted?: EngineName): Promise<Dialect> {
  return wanted === undefined || wanted === connected.dialect.name ? connected.dialect : dialectOf(wanted);
}

export const dialectOf = (name: EngineName): Promise<Dialect> => DRIVERS[name].dialect();

/** Whether some engine may spell a type of this kind so. A name that none knows may be a user's own type. */
export function maySpell(nativeType: string, { kind }: DataType): boolean {
  const kinds = Object.values(DRIVERS).map((driver) => driver.kindOfType(nativeType));
  return kinds.includes(kind) || kinds.every((read) => read === 'other');
}
