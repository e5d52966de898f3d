import type { Context } from '../../engines/engine.js';
import { catalogsToChange } from './catalog.js';
import { scopeOf, type TableArguments, tableNamed } from './subjects.js';

/** A lock covers a table's columns, indexes and partitions. */
export async function setLock(context: Context, args: TableArguments, locked: boolean): Promise<void> {
  const scope = await scopeOf(context);
  const ledgers = await catalogsToChange(scope, await tableNamed(scope, args), { force: true, partitions: true });
  for (const ledger of ledgers) await ledger.setLock(locked);
}
