import type { Engine } from '../../engine.js';
import type { EngineStatistics, StalenessCheck, StoredTable } from '../../statistics/index.js';
import { duckDbDialect as dialect } from '../dialect.js';
import { duckDbStores } from './stores.js';
import { duckDbTables } from './tables.js';

/** A column of that name hides the row's position. */
const position = ({ columns }: StoredTable): string =>
  columns.some(({ name }) => /^rowid$/i.test(name)) ? '0' : 'rowid';
const checksum = ({ columns }: StoredTable): string => `sum(hash(${columns.map(({ value }) => value).join(', ')}))`;

/**
 * DuckDB counts no changes. The mark is the last row's position and a checksum of the rows up to it,
 * so that a few new rows leave it valid, and an update or a deletion does not.
 */
function duckDbChanges(engine: Engine): StalenessCheck {
  return {
    aggregates: (table) => [`coalesce(max(${position(table)}), -1)`, `coalesce(${checksum(table)}, 0)`],
    mark: async (_table, values) => values.join(' '),
    async isStale(table, rows, mark, share) {
      const [[count]] = await engine.query(`SELECT count(*) FROM ${dialect.table(table)}`);
      if (Math.abs(Number(count) - rows) > share * rows) return true;
      if (mark === undefined) return false;
      const [last, sum] = mark.split(' ');
      const [[now]] = await engine.query(`SELECT coalesce(${checksum(table)}, 0) FROM ${dialect.table(table)}
        WHERE ${position(table)} <= CAST(${dialect.text(last)} AS BIGINT)`);
      return String(now) !== sum;
    },
  };
}

export function duckDbStatistics(engine: Engine): EngineStatistics {
  return {
    tables: duckDbTables(engine),
    stores: duckDbStores(engine),
    changes: duckDbChanges(engine),
    refresh: async (table) => void (await engine.query(`ANALYZE ${dialect.table(table)}`)),
  };
}
