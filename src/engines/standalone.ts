// SQL for an engine that we are not connected to, to be run there without us.
import { TIE } from '../base/ties.js';
import type { Dialect } from './dialect.js';
import type { Engine, EngineName } from './engine.js';

export const ENGINE_NAMES = ['duckdb', 'postgres', 'clickhouse'] as const satisfies readonly EngineName[];

export interface StandaloneSql {
  readonly dialect: Dialect;
  /** The most bytes of SQL that the engine takes with its default settings, or plans in good time. */
  readonly mostBytes: number;
  /** The place, from 1, of the first of some doubles that ties with the least. */
  firstLeast(numbers: readonly string[]): string;
}

const SLACK = 1 + 2 * TIE;
const MOST_BYTES = 4_000_000;

export async function standaloneSql(connected: Engine, wanted = connected.name): Promise<StandaloneSql> {
  const own = connected.name === wanted ? connected.dialect : undefined;
  switch (wanted) {
    case 'duckdb':
      return {
        dialect: own ?? (await import('./duckdb/dialect.js')).duckDbDialect,
        mostBytes: MOST_BYTES,
        firstLeast: (numbers) =>
          `list_transform([[${numbers.join(', ')}]], lambda gaps: list_position(list_transform(gaps, lambda gap: gap <= list_min(gaps) * ${SLACK}), true))[1]`,
      };
    case 'postgres':
      return {
        dialect: own ?? (await import('./postgres/dialect.js')).postgresDialect,
        mostBytes: MOST_BYTES,
        firstLeast: (numbers) =>
          `(SELECT CAST(min(place) AS INTEGER) FROM (SELECT place, gap <= min(gap) OVER () * ${SLACK} AS tied FROM unnest(ARRAY[${numbers.join(', ')}]) WITH ORDINALITY AS gaps (gap, place)) AS gaps WHERE tied)`,
      };
    case 'clickhouse':
      // What old servers take, new ones take too.
      return {
        dialect: own ?? (await import('./clickhouse/dialect.js')).clickHouseDialect(false, (table) => table),
        mostBytes: 250_000,
        firstLeast: (numbers) => {
          const gaps = `[${numbers.map((number) => `assumeNotNull(${number})`).join(', ')}]`;
          return `arrayFirstIndex(_gap -> _gap <= arrayReduce('min', ${gaps}) * ${SLACK}, ${gaps})`;
        },
      };
  }
}
