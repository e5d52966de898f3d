import { counted, listOf } from '../../../base/wording.js';
import type { Context } from '../../../engines/engine.js';
import type { SchemaRef } from '../../../engines/types.js';
import { db2Name } from '../../../routine/names.js';
import { forEachTable, tableTarget } from '../catalog/many-tables.js';
import { statisticsContext } from '../catalog/names.js';
import { type StatSetArguments, statSetNamed } from '../catalog/target.js';
import { type GatherRequest, gatherStatistics } from './gather.js';
import { hasNeed, type Need } from './staleness.js';

export const OPTIONS = [
  'GATHER',
  'GATHER STALE',
  'GATHER EMPTY',
  'GATHER AUTO',
  'LIST STALE',
  'LIST EMPTY',
  'LIST AUTO',
] as const;

const NEEDS: Readonly<Record<string, readonly Need[]>> = {
  STALE: ['STALE'],
  EMPTY: ['EMPTY'],
  AUTO: ['STALE', 'EMPTY'],
};

/** Without a schema, it covers all. Gives the tables that it gathered or listed, named as in the SYSSTAT views. */
export async function gatherSchema(
  context: Context,
  schema: SchemaRef | undefined,
  args: StatSetArguments & { readonly options: (typeof OPTIONS)[number] },
  request: GatherRequest,
): Promise<{ ownname: string; objname: string }[]> {
  const stats = await statisticsContext(context);
  const { dialect } = stats.engine;
  const [verb, need] = args.options.split(' ');
  const statSet = await statSetNamed(stats, args);
  const visits = await forEachTable(stats, schema, async (table) => {
    if (need && !(await hasNeed(stats, table, request.force, NEEDS[need]))) return [];
    if (verb === 'GATHER') await gatherStatistics(tableTarget(stats, table, statSet), request);
    return { ownname: db2Name(dialect, table.schema), objname: db2Name(dialect, table.name) };
  });
  const tables = visits.flat();
  const names = tables.map(({ ownname, objname }) => (schema ? objname : `${ownname}.${objname}`));
  const list = names.length > 0 ? `: ${listOf(names)}` : '';
  stats.notice(`${verb === 'GATHER' ? 'Gathered' : 'Found'} ${counted(names.length, 'table')}${list}.`);
  return tables;
}
