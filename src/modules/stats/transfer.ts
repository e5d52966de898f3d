// Copying figures between the catalog and a user statistics table.
import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import type { Entry } from '../../engines/statistics/entries.js';
import { CatalogLedger, catalogsToChange } from './catalog.js';
import { tableEntry } from './ledger.js';
import { ledgersToChange, type PlaceArguments, placeNamed } from './place.js';
import { type Shelf, StatLedger } from './stat-ledger.js';
import { db2Name, showTable } from './subjects.js';

type TransferArguments = PlaceArguments & { readonly stattab: string; readonly cascade: boolean };

const chosen = (entries: readonly Entry[], cascade: boolean): Entry[] =>
  entries.filter(({ kind }) => cascade || kind === 'T');

export async function exportFigures(context: Context, args: TransferArguments): Promise<void> {
  const place = await placeNamed(context, args);
  for (const ledger of await ledgersToChange(place, { force: false, partitions: true })) {
    const catalog = await CatalogLedger.open(place.scope, ledger.table);
    await ledger.set(chosen(await catalog.read(), args.cascade));
  }
}

export async function importFigures(
  context: Context,
  args: TransferArguments & { readonly force: boolean },
): Promise<void> {
  const place = await placeNamed(context, args);
  const { scope, table, whole } = place;
  const shelf = place.shelf as Shelf;
  let found = false;
  for (const catalog of await catalogsToChange(scope, table, { force: args.force, partitions: true })) {
    const source = await StatLedger.open(scope, shelf, catalog.table, whole);
    const entries = chosen(await source.stored(), args.cascade);
    if (entries.length === 0) continue;
    found = true;
    // Staleness is a matter of this table's rows, wherever its figures come from.
    const { detail = {} } = tableEntry(await catalog.read()) ?? {};
    await catalog.set(entries.map((entry) => (entry.kind === 'T' ? { ...entry, detail } : entry)));
  }
  if (found) return;
  const [C5, C1] = [whole.schema, whole.name].map((name) => db2Name(scope.engine.dialect, name));
  const label = shelf.statid === null ? 'without a label' : `under the label ${shelf.statid}`;
  throw new EspalierError(
    'NO_STATISTICS',
    `${showTable(shelf.table)} holds nothing for ${showTable(table)} ${label}. Export it first, or give its rows C5 = '${C5}' and C1 = '${C1}'.`,
  );
}
