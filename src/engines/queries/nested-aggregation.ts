import { selectList } from '../../sql/rewrite.js';
import type { Dialect } from '../dialect.js';
import { DOUBLE } from '../types.js';
import type { Aggregation, Stage } from './aggregation.js';
import { NEAREST, selectNearest } from './nearest.js';
import { routedRows } from './routing.js';

/** A subquery for each stage. */
export function nestedAggregation(dialect: Dialect, aggregation: Aggregation): string {
  const { groups, aggregates } = aggregation;
  const rows = stagedRows(dialect, aggregation);
  const grouping = groups.length > 0 ? `GROUP BY ${groups.join(', ')} ORDER BY ${groups.join(', ')}` : '';
  return `SELECT ${[...groups, ...aggregates].join(', ')} FROM ${rows} AS s ${grouping}`;
}

/** A subquery with the rows that are to be grouped. */
export function stagedRows(dialect: Dialect, aggregation: Aggregation): string {
  return rowsAfter(dialect, firstStage(dialect, aggregation), aggregation.stages);
}

export function rowsAfter(dialect: Dialect, subquery: string, stages: readonly Stage[]): string {
  const plain = stages.flatMap(onlyWhatIsNeeded);
  const lastMatch = plain.findLastIndex((stage) => 'match' in stage);
  return plain.reduce(
    (before, stage, at) => `(${stageSql(dialect, stage, `${before} AS s`, at < lastMatch)})`,
    subquery,
  );
}

function firstStage(dialect: Dialect, { from, columns, routing, nearest }: Aggregation): string {
  if (routing) return routedRows(dialect, routing, from, columns);
  if (!nearest) return `(SELECT ${selectList(columns)} FROM ${from})`;
  const selected = [`${NEAREST} AS grp`, ...Object.keys(columns)];
  return `(${selectNearest(dialect, nearest, { from, carried: columns, selected })})`;
}

/** A spread becomes a join that makes only the rows that are needed, each of which then picks its items. */
function onlyWhatIsNeeded(stage: Stage): Stage[] {
  if (!('spread' in stage && stage.needed)) return [stage];
  const { key, pairs, shortcut } = stage.needed;
  const { constants = {}, formulas = {} } = shortcut ?? {};
  const picked = Object.entries(stage.spread)
    .filter(([name]) => !(name in formulas))
    .map(([name, items]) => [name, pickSql(items, 0, items.length)]);
  const rows = pairs.map((pair) => [...pair, ...Object.values(constants).map((list) => list[pair[1]])]);
  return [
    { match: { key, names: ['pick', ...Object.keys(constants)], rows } },
    { define: Object.fromEntries(picked) },
    ...(shortcut ? [{ define: formulas }] : []),
  ];
}

/** Item number `pick`, found by halving. */
function pickSql(items: readonly string[], start: number, end: number): string {
  if (end - start === 1) return items[start];
  const middle = (start + end) >> 1;
  return `CASE WHEN pick < ${middle} THEN ${pickSql(items, start, middle)} ELSE ${pickSql(items, middle, end)} END`;
}

function stageSql(dialect: Dialect, stage: Stage, before: string, joinFollows: boolean): string {
  if ('define' in stage) return `SELECT *, ${selectList(stage.define)} FROM ${before}`;
  if ('keep' in stage) return `SELECT * FROM ${before} WHERE ${stage.keep}`;
  if ('spread' in stage) {
    const lists = Object.entries(stage.spread).map(([name, items]) => `unnest(ARRAY[${items.join(', ')}]) AS ${name}`);
    return `SELECT *, ${lists.join(', ')} FROM ${before}`;
  }
  const { key, names, rows } = stage.match;
  const columns = ['wanted', ...names].map((name) => ({ name, type: DOUBLE }));
  const selected = ['s.*', ...names.map((name) => `m.${name}`)];
  const joined = `JOIN ${dialect.inlineTable(columns, rows)} AS m ON m.wanted = ${key}`;
  // A planner expects so few rows from an inner join with an inline table that it would build the next join's hash
  // table from them. An outer join keeps its estimate, as long as the planner cannot see through the filter.
  const outer = `LEFT ${joined} WHERE coalesce(m.wanted, -1) >= ${key}`;
  return `SELECT ${selected.join(', ')} FROM ${before} ${joinFollows ? outer : joined}`;
}
