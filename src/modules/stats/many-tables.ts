// Calls that cover a schema or a database. Each table has a transaction of its own.
import { asEspalierError, throwIfCancelled } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { retryingConflicts } from '../../engines/failures.js';
import type { Subject } from '../../engines/statistics/index.js';
import type { SchemaRef } from '../../engines/types.js';
import { readableStores } from './history.js';
import type { Place } from './place.js';
import type { Shelf } from './stat-ledger.js';
import { type Scope, showTable } from './subjects.js';

const ABORTED_TRANSACTION = '25P02';

export const placeOf = (scope: Scope, table: Subject, shelf?: Shelf): Place => ({
  scope,
  whole: table,
  table,
  kind: 'T',
  shelf,
});

/**
 * Visits the tables of a schema, or of all. A partition is left to the visit of its table, unless that is elsewhere.
 * A table that fails or is locked is reported in a notice, and the others go on.
 */
export async function forEachTable<Result>(
  scope: Scope,
  schema: SchemaRef | undefined,
  visit: (table: Subject) => Promise<Result>,
): Promise<Result[]> {
  await readableStores(scope);
  const tables = (await scope.tables.list(schema)).filter(({ isPartition }) => !isPartition);
  const results: Result[] = [];
  let failures = 0;
  for (const [index, table] of tables.entries()) {
    scope.progress(showTable(table), index / tables.length);
    try {
      results.push(await retryingConflicts(scope.engine, async () => visit(await scope.tables.describe(table))));
    } catch (thrown) {
      throwIfCancelled(scope.signal);
      const { code, sqlstate, message } = asEspalierError(thrown);
      if (code === 'CANCELLED' || code === 'CONNECTION_CLOSED' || sqlstate === ABORTED_TRANSACTION) throw thrown;
      if (code === 'STATISTICS_LOCKED') scope.notice(`Skipped ${showTable(table)}, whose statistics are locked.`);
      else {
        failures++;
        scope.notice(`Failed on ${showTable(table)}: ${message}`);
      }
    }
  }
  if (failures > 0) scope.notice(`${failures} of ${counted(tables.length, 'table')} failed.`);
  return results;
}
