import { narrowed, replaceTokens, selectList } from '../../sql/rewrite.js';
import type { Dialect } from '../dialect.js';
import type { Aggregation, Lookup, Named } from '../queries/aggregation.js';
import { NEAREST, planSearch } from '../queries/nearest.js';
import { leafExpression } from '../queries/routing.js';
import { blockSettings } from './nearest.js';

/** An alias hides a column of the same name throughout its SELECT, so ours get a prefix that no table will have. */
const PREFIX = '_espalier_';

/** One SELECT with no subquery or join of its own, which a Distributed table hands to its shards whole. */
export function flatAggregation(dialect: Dialect, aggregation: Aggregation): string {
  const { from, columns, routing, nearest, stages, groups, aggregates } = aggregation;
  const select = new FlatSelect(dialect);
  for (const [name, sql] of Object.entries(columns)) select.define(name, sql);
  if (routing) select.define('grp', leafExpression(dialect, routing) as string);
  const search = nearest && planSearch(dialect, nearest);
  if (search) {
    select.definitions.push(...search.layers.map(selectList));
    select.define('grp', NEAREST);
  }
  for (const stage of stages) {
    if ('define' in stage) for (const [name, sql] of Object.entries(stage.define)) select.derive(name, sql);
    else if ('keep' in stage) select.conditions.push(select.resolved(stage.keep));
    else if ('spread' in stage) select.spread(stage.spread);
    else select.match(stage.match);
  }
  const keys = groups.map((name) => select.resolved(name));
  const results = [...keys, ...aggregates.map((sql) => select.resolved(sql))];
  const grouping = keys.length > 0 ? `GROUP BY ${keys.join(', ')} ORDER BY ${keys.join(', ')}` : '';
  return `WITH ${select.definitions.join(', ')} SELECT ${results.join(', ')} FROM ${narrowed(from, select.conditions)} ${grouping} ${blockSettings(search?.cellsPerRow ?? 0)}`;
}

class FlatSelect {
  readonly definitions: string[] = [];
  readonly conditions: string[] = [];
  private readonly names = new Set<string>();

  constructor(private readonly dialect: Dialect) {}

  define(name: string, sql: string): void {
    this.names.add(name);
    this.definitions.push(`${sql} AS ${PREFIX}${name}`);
  }

  /** Defines a name by an expression over earlier ones. */
  derive(name: string, sql: string): void {
    this.define(name, this.resolved(sql));
  }

  resolved(sql: string): string {
    return replaceTokens(sql, ({ text }) => (this.names.has(text) ? PREFIX + text : undefined));
  }

  spread(lists: Named<readonly string[]>): void {
    const names = Object.keys(lists);
    const tuples = lists[names[0]].map((_, at) => `tuple(${names.map((name) => lists[name][at]).join(', ')})`);
    const item = `${names[0]}_item`;
    this.derive(item, `arrayJoin([${tuples.join(', ')}])`);
    for (const [index, name] of names.entries()) this.derive(name, `tupleElement(${item}, ${index + 1})`);
  }

  /** A row is repeated once for each entry with its key, and so is dropped when there is none. */
  match({ key, names, rows }: Lookup): void {
    const firsts = [...rows.keys()].filter((at) => at === 0 || rows[at][0] !== rows[at - 1][0]);
    const counts = firsts.map((first, at) => (firsts[at + 1] ?? rows.length) - first);
    const keys = `[${firsts.map((first) => rows[first][0]).join(', ')}]`;
    const ofKey = (values: number[]): string =>
      `transform(toInt64(${this.resolved(`assumeNotNull(${key})`)}), ${keys}, [${values.join(', ')}], 0)`;
    const entry = `${PREFIX}${names[0]}_entry`;
    this.definitions.push(`${ofKey(firsts)} + arrayJoin(range(${ofKey(counts)})) AS ${entry}`);
    for (const [index, name] of names.entries()) {
      const values = rows.map((row) => this.dialect.double(row[index + 1]));
      this.define(name, `arrayElement([${values.join(', ')}], ${entry} + 1)`);
    }
  }
}
