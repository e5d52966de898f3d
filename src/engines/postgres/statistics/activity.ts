// What the server's activity counters say of a table.
import type { Engine } from '../../engine.js';
import type { StalenessCheck, StoredTable } from '../../statistics/index.js';
import { familyOf } from './tables.js';

export const microsOf = (time: string): string => `(extract(epoch FROM ${time}) * 1000000)::int8`;

export const analysedAt = (oid: string): string =>
  microsOf(`greatest(pg_stat_get_last_analyze_time(${oid}), pg_stat_get_last_autoanalyze_time(${oid}))`);

/** What all sessions have reported, and what ours has yet to report. */
export const changedRows = (oid: string): string =>
  ['inserted', 'updated', 'deleted']
    .map((verb) => `pg_stat_get_tuples_${verb}(${oid}) + pg_stat_get_xact_tuples_${verb}(${oid})`)
    .join(' + ');

/**
 * The mark is the server's running count of changed rows, which an automatic ANALYZE does not reset,
 * and the table's files, which TRUNCATE replaces without counting anything.
 */
export function postgresChanges(engine: Engine): StalenessCheck {
  async function stateOf(table: StoredTable): Promise<{ changed: number; files: string; sinceAnalyze: number }> {
    const [[changed, files, sinceAnalyze]] = await engine.query(`
      SELECT pg_stat_clear_snapshot();
      SELECT sum(${changedRows('member')}), coalesce(sum(pg_relation_filenode(member)::int8), 0), sum(pg_stat_get_mod_since_analyze(member))
      FROM ${familyOf(table.id)} AS f (member)`);
    return { changed: Number(changed), files: String(files), sinceAnalyze: Number(sinceAnalyze) };
  }
  return {
    aggregates: () => [],
    async mark(table) {
      const { changed, files } = await stateOf(table);
      return `${changed} ${files}`;
    },
    async isStale(table, rows, mark, share) {
      const { changed, files, sinceAnalyze } = await stateOf(table);
      if (mark === undefined) return sinceAnalyze > share * rows;
      const [changedThen, filesThen] = mark.split(' ');
      const since = changed - Number(changedThen);
      // A count that has fallen was reset, by a crash or by hand.
      return files !== filesThen || since < 0 || since > share * rows;
    },
  };
}
