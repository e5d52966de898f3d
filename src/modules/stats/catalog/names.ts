// DBMS_STATS takes names as they stand in the catalog: they are neither parsed nor folded.
import { EspalierError } from '../../../base/errors.js';
import { suggestion } from '../../../base/wording.js';
import { findLocalSchema } from '../../../columns/tables.js';
import type { Context } from '../../../engines/engine.js';
import type { EngineStatistics, StoredTable } from '../../../engines/statistics/index.js';
import type { Planner } from '../../../engines/statistics/planner.js';
import type { SchemaRef, TableRef } from '../../../engines/types.js';
import { errorAbout, matchName, type Name, showIdentifier } from '../../../sql/names.js';

export type StatisticsContext = Context & EngineStatistics;

export async function statisticsContext(context: Context): Promise<StatisticsContext> {
  return { ...context, ...(await context.engine.statistics()) };
}

/** It matches exactly, else the one object that matches ignoring case. */
export const argument = (key: string, text: string): Name => ({ text, quoted: false, origin: key });

export const showTable = ({ schema, name }: TableRef): string => [schema, name].map(showIdentifier).join('.');

export function schemaNamed({ engine }: Context, key: string, name: string | null): Promise<SchemaRef> {
  return name === null ? engine.catalog.currentSchema() : findLocalSchema(engine, argument(key, name));
}

const NOT_FOUND = {
  table: 'TABLE_NOT_FOUND',
  'statistics table': 'TABLE_NOT_FOUND',
  partition: 'TABLE_NOT_FOUND',
  column: 'COLUMN_NOT_FOUND',
  index: 'INDEX_NOT_FOUND',
} as const;

/** The candidate that the name means. `where` says what was searched. */
export function choose<Named extends { readonly name: string }>(
  thing: keyof typeof NOT_FOUND,
  name: Name,
  candidates: readonly Named[],
  where: string,
): Named {
  const found = matchName(name, candidates);
  if (found) return found;
  const hint = suggestion(
    name.text,
    candidates.map((candidate) => candidate.name),
  );
  throw errorAbout(name, NOT_FOUND[thing], `There is no ${thing} ${showIdentifier(name.text)} in ${where}.${hint}`);
}

export const showSchema = ({ schema }: SchemaRef): string => `schema ${showIdentifier(schema)}`;

export async function tableIn(stats: StatisticsContext, schema: SchemaRef, name: Name): Promise<StoredTable> {
  const tables = await stats.tables.list(schema);
  if (!matchName(name, tables) && matchName(name, await stats.engine.catalog.relations(schema))) {
    const message = `${showIdentifier(name.text)} is not a stored table of yours, so it has no statistics. Name the table that holds the rows.`;
    throw errorAbout(name, 'TABLE_NOT_FOUND', message);
  }
  return stats.tables.describe(choose('table', name, tables, showSchema(schema)));
}

export interface TableArguments {
  readonly ownname: string | null;
  readonly tabname: string;
}

export async function tableNamed(stats: StatisticsContext, { ownname, tabname }: TableArguments): Promise<StoredTable> {
  return tableIn(stats, await schemaNamed(stats, 'ownname', ownname), argument('tabname', tabname));
}

/** The table, and then its partitions. */
export async function withPartitions(stats: StatisticsContext, table: StoredTable): Promise<StoredTable[]> {
  const members = [table];
  for (const partition of table.partitions) members.push(await stats.tables.describe(partition));
  return members;
}

export function requireOwner(table: StoredTable): void {
  if (table.otherOwner === undefined) return;
  throw new EspalierError(
    'PERMISSION_DENIED',
    `Changing the statistics of ${showTable(table)} takes the rights of its owner, ${showIdentifier(table.otherOwner)}.`,
  );
}

/** `what` is the subject of the refusal. */
export function requirePlanner({ planner }: StatisticsContext, what: string): Planner {
  if (planner) return planner;
  throw new EspalierError(
    'NOT_SUPPORTED',
    `${what} needs a planner that can be given statistics, which only PostgreSQL has.`,
  );
}

export function impatiently<Result>(stats: StatisticsContext, work: () => Promise<Result>): Promise<Result> {
  return stats.impatiently ? stats.impatiently(work) : work();
}
