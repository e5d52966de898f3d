// How a handler gets from its arguments to a table or a schema.
import { sameTable } from '../../src/columns/tables.js';
import type { Context } from '../../src/engines/engine.js';
import type { StoredTable } from '../../src/engines/statistics/index.js';
import type { SchemaRef } from '../../src/engines/types.js';
import { changeEachTable, tableTarget } from '../../src/modules/stats/catalog/many-tables.js';
import {
  type StatisticsContext,
  schemaNamed,
  statisticsContext,
  type TableArguments,
  tableNamed,
} from '../../src/modules/stats/catalog/names.js';
import { type StatisticsTarget, type StatSetArguments, statSetNamed } from '../../src/modules/stats/catalog/target.js';

type SchemaArguments = Pick<TableArguments, 'ownname'>;
export type TableWork<Result = unknown> = (stats: StatisticsContext, table: StoredTable) => Promise<Result>;

export async function onTable<Result>(
  context: Context,
  args: TableArguments,
  work: TableWork<Result>,
): Promise<Result> {
  const stats = await statisticsContext(context);
  return work(stats, await tableNamed(stats, args));
}

export async function onSchema<Result>(
  context: Context,
  { ownname }: SchemaArguments,
  work: (stats: StatisticsContext, schema: SchemaRef) => Promise<Result>,
): Promise<Result> {
  const stats = await statisticsContext(context);
  return work(stats, await schemaNamed(stats, 'ownname', ownname));
}

/** All tables of the schema change, or none. Gives their number. */
export function onEachTable(context: Context, args: SchemaArguments, work: TableWork): Promise<number> {
  return onSchema(context, args, (stats, schema) => changeEachTable(stats, schema, (table) => work(stats, table)));
}

/** The same, with the call's user statistics table if it names one. That table itself is left out. */
export async function onEachTarget(
  context: Context,
  args: StatSetArguments,
  work: (target: StatisticsTarget) => Promise<unknown>,
): Promise<number> {
  const statSet = await statSetNamed(context, args);
  let own = 0;
  const visited = await onEachTable(context, args, async (stats, table) => {
    if (statSet && sameTable(table, statSet.table)) own++;
    else await work(tableTarget(stats, table, statSet));
  });
  return visited - own;
}
