import { selectList } from '../../sql/rewrite.js';
import { tokenize } from '../../sql/tokens.js';
import type { Dialect } from '../dialect.js';
import type { Aggregation, Spread, Stage } from '../queries/aggregation.js';
import { nestedAggregation, rowsAfter, stagedRows } from '../queries/nested-aggregation.js';

/** A hash table of fewer groups stays in the processor's cache anyway. */
const FEWEST_GROUPS = 2 ** 14;
/** What is set aside takes four bytes for each item, in memory or in the temporary folder. */
const MOST_ITEMS = 2 ** 29;

const isWorthParting = (stage: Stage): boolean =>
  'spread' in stage && !!stage.apart && stage.apart.groups >= FEWEST_GROUPS && stage.apart.items <= MOST_ITEMS;

/**
 * Where a spread allows it, the rows are set aside and each position is grouped on its own. One small hash table
 * at a time is about three times as quick as a large one for them all.
 */
export function duckDbAggregation(dialect: Dialect, aggregation: Aggregation): string {
  const { stages, groups, aggregates } = aggregation;
  const at = stages.findIndex(isWorthParting);
  if (at < 0) return nestedAggregation(dialect, aggregation);
  const [before, after] = [stages.slice(0, at), stages.slice(at + 1)];
  const lists = Object.entries((stages[at] as Spread).spread);
  const items = lists.flatMap(([name, list]) =>
    list.map((sql, place) => `CAST(${sql} AS INTEGER) AS ${name}_${place}`),
  );
  const used = new Set(
    Array.from(tokenize([...after.flatMap(sqlOf), ...groups, ...aggregates].join(', ')), ({ text }) => text),
  );
  const carried = [...Object.keys(aggregation.columns), 'grp', ...before.flatMap(namesOf)].filter((name) =>
    used.has(name),
  );
  const parts = lists[0][1].map((_, place) => {
    const own = selectList(Object.fromEntries(lists.map(([name]) => [name, `CAST(${name}_${place} AS DOUBLE)`])));
    const rows = rowsAfter(dialect, `(SELECT ${[...carried, own].join(', ')} FROM espalier_aside)`, after);
    return `SELECT ${[...groups, ...aggregates].join(', ')} FROM ${rows} AS s GROUP BY ${groups.join(', ')}`;
  });
  const aside = `SELECT ${[...carried, ...items].join(', ')} FROM ${stagedRows(dialect, { ...aggregation, stages: before })} AS s`;
  return `WITH espalier_aside AS MATERIALIZED (${aside}) ${parts.join(' UNION ALL ')} ORDER BY ${groups.join(', ')}`;
}

function namesOf(stage: Stage): readonly string[] {
  if ('match' in stage) return stage.match.names;
  if ('spread' in stage) return Object.keys(stage.spread);
  return 'define' in stage ? Object.keys(stage.define) : [];
}

function sqlOf(stage: Stage): readonly string[] {
  if ('match' in stage) return [stage.match.key];
  if ('spread' in stage) return Object.values(stage.spread).flat();
  return 'define' in stage ? Object.values(stage.define) : [stage.keep];
}
