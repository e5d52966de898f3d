import { createHash } from 'node:crypto';
import type { Engine } from '../../engine.js';
import type { EngineStatistics, StalenessCheck, StoredTable } from '../../statistics/index.js';
import { qualified } from '../literals.js';
import type { Replication } from '../replication.js';
import { bareType } from '../types.js';
import { clickHouseStores } from './stores.js';
import { clickHouseTables } from './tables.js';

/** Old servers cannot hash decimals. */
const checksums = ({ columns }: StoredTable): string[] =>
  columns.map(
    ({ value, nativeType }) =>
      `sum(cityHash64(${bareType(nativeType).startsWith('Decimal') ? `toString(${value})` : value}))`,
  );

const digest = (values: readonly unknown[]): string =>
  createHash('md5').update(values.map(String).join()).digest('hex');

/** Rows have no lasting position, so the checksum of the columns can be compared only while the count is the same. */
function clickHouseChanges(engine: Engine): StalenessCheck {
  return {
    aggregates: checksums,
    mark: async (_table, values) => digest(values),
    async isStale(table, rows, mark, share) {
      const [[count = 0] = []] = await engine.query(`SELECT count() FROM ${qualified(table)}`);
      if (count !== rows || rows === 0 || mark === undefined) return Math.abs(Number(count) - rows) > share * rows;
      const [sums] = await engine.query(`SELECT ${checksums(table).join(', ')} FROM ${qualified(table)}`);
      return digest(sums) !== mark;
    },
  };
}

export function clickHouseStatistics(engine: Engine, replication: Replication): EngineStatistics {
  return {
    tables: clickHouseTables(engine),
    stores: clickHouseStores(engine, replication),
    changes: clickHouseChanges(engine),
  };
}
