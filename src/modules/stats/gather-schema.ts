import { counted, listOf } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { isKnown } from '../../engines/statistics/entries.js';
import type { Subject } from '../../engines/statistics/index.js';
import { CatalogLedger } from './catalog.js';
import { type GatherRules, gatherAt } from './gather.js';
import { tableEntry } from './ledger.js';
import { forEachTable, placeOf } from './many-tables.js';
import { type ShelfArguments, shelfNamed } from './place.js';
import { db2Name, type Scope, schemaNamed, scopeOf } from './subjects.js';

export const OPTIONS = [
  'GATHER',
  'GATHER STALE',
  'GATHER EMPTY',
  'GATHER AUTO',
  'LIST STALE',
  'LIST EMPTY',
  'LIST AUTO',
] as const;

/** Gives the tables that it gathered or listed, named as in the SYSSTAT views. */
export async function gatherSchema(
  context: Context,
  args: ShelfArguments & { readonly options: (typeof OPTIONS)[number] },
  rules: GatherRules,
): Promise<{ ownname: string; objname: string }[]> {
  const scope = await scopeOf(context);
  const { dialect } = scope.engine;
  const schema = await schemaNamed(scope, 'ownname', args.ownname);
  const [verb, need] = args.options.split(' ');
  const shelf = await shelfNamed(scope, args);
  const visits = await forEachTable(scope, schema, async (table) => {
    if (need && !(await hasNeed(scope, table, need, rules.force))) return [];
    if (verb === 'GATHER') await gatherAt(placeOf(scope, table, shelf), rules);
    return { ownname: db2Name(dialect, table.schema), objname: db2Name(dialect, table.name) };
  });
  const tables = visits.flat();
  const names = tables.length > 0 ? `: ${listOf(tables.map(({ objname }) => objname))}` : '';
  scope.notice(`${verb === 'GATHER' ? 'Gathered' : 'Found'} ${counted(tables.length, 'table')}${names}.`);
  return tables;
}

/** A table without statistics is empty, not stale. One that is locked is neither. */
async function hasNeed(scope: Scope, table: Subject, need: string, force: boolean): Promise<boolean> {
  const ledger = await CatalogLedger.open(scope, table);
  if (ledger.locked && !force) return false;
  const entry = tableEntry(await ledger.read());
  const rows = entry?.figures.numrows;
  // A planner learns a row count from VACUUM or CREATE INDEX too, but a row length only from analysing.
  const isMereCount = ledger.savedAt === undefined && !isKnown(entry?.figures.avgrlen);
  if (!isKnown(rows) || isMereCount) return need !== 'STALE';
  const gathered = entry?.detail.gathered;
  return need !== 'EMPTY' && scope.changes.isStale(table, gathered?.rows ?? rows, gathered?.mark);
}
