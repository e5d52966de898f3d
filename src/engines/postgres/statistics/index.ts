import type { Engine } from '../../engine.js';
import { STALE_SHARE } from '../../statistics/entries.js';
import type { EngineStatistics, StalenessCheck, StoredTable } from '../../statistics/index.js';
import { PostgresPlanner } from './planner.js';
import { postgresStores } from './stores.js';
import { familyOf, postgresTables } from './tables.js';

/** What all sessions have reported, and what ours has yet to report. */
const CHANGED_ROWS = ['inserted', 'updated', 'deleted']
  .map((verb) => `pg_stat_get_tuples_${verb}(member) + pg_stat_get_xact_tuples_${verb}(member)`)
  .join(' + ');

/**
 * The mark is the server's running count of changed rows, which an automatic ANALYZE does not reset,
 * and the table's files, which TRUNCATE replaces without counting anything.
 */
function postgresChanges(engine: Engine): StalenessCheck {
  async function stateOf(table: StoredTable): Promise<{ changed: number; files: string; sinceAnalyze: number }> {
    const [[changed, files, sinceAnalyze]] = await engine.query(`
      SELECT pg_stat_clear_snapshot();
      SELECT sum(${CHANGED_ROWS}), coalesce(sum(pg_relation_filenode(member)::int8), 0), sum(pg_stat_get_mod_since_analyze(member))
      FROM ${familyOf(table.id)} AS f (member)`);
    return { changed: Number(changed), files: String(files), sinceAnalyze: Number(sinceAnalyze) };
  }
  return {
    aggregates: () => [],
    async mark(table) {
      const { changed, files } = await stateOf(table);
      return `${changed} ${files}`;
    },
    async isStale(table, rows, mark) {
      const { changed, files, sinceAnalyze } = await stateOf(table);
      if (mark === undefined) return sinceAnalyze > STALE_SHARE * rows;
      const [changedThen, filesThen] = mark.split(' ');
      const since = changed - Number(changedThen);
      // A count that has fallen was reset, by a crash or by hand.
      return files !== filesThen || since < 0 || since > STALE_SHARE * rows;
    },
  };
}

export function postgresStatistics(engine: Engine): EngineStatistics {
  const planner = new PostgresPlanner(engine);
  return {
    tables: postgresTables(engine),
    stores: postgresStores(engine),
    changes: postgresChanges(engine),
    planner,
    refresh: (table, measured) => planner.refresh(table, measured),
  };
}
