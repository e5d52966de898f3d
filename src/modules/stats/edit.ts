// GET, SET and DELETE, for tables, columns and indexes alike.
import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import { type Entry, FIGURES, type Figure, type Figures, UNKNOWN } from '../../engines/statistics/entries.js';
import { columnsUnder, type Method } from './method-opt.js';
import { entryIn, keyIn, ledgersToChange, ledgerToRead, type Place, type PlaceArguments, placeNamed } from './place.js';

/** Figures that a table's partitions have a share of. They have the others in common. */
const ADDING_UP: readonly Figure[] = ['numrows', 'numblks', 'nullcnt', 'cachedblk'];

export async function getFigures(context: Context, args: PlaceArguments): Promise<Record<Figure, number | null>> {
  const place = await placeNamed(context, args);
  const entry = await entryIn(await ledgerToRead(place), place);
  const figures = FIGURES[place.kind].map((name) => [name, entry ? (entry.figures[name] ?? null) : UNKNOWN]);
  return Object.fromEntries(figures);
}

/** Figures that are NULL keep their values. */
export async function setFigures(context: Context, args: PlaceArguments & Figures & { force: boolean }): Promise<void> {
  const place = await placeNamed(context, args);
  const given = [...FIGURES[place.kind], 'flags' as const].flatMap((name) => {
    const value = args[name] ?? null;
    if (value === null) return [];
    if (value >= 0 || value === UNKNOWN || name === 'flags') return { name, value };
    throw new EspalierError('INVALID_PARAMETER', `${name}: Expected 0 or more, or -1 for unknown, but it is ${value}.`);
  });
  // A planner sizes a partitioned table from its partitions, so they must change too.
  const partitions = !place.shelf && place.kind !== 'I';
  for (const ledger of await ledgersToChange(place, { force: args.force, partitions })) {
    const entry = await entryIn(ledger, place);
    if (!entry) continue;
    const share = ledger.table === place.table ? 1 : (ledger.table.pages ?? 0) / (place.table.pages || 1);
    const changes = given.map(({ name, value }) => [
      name,
      value > 0 && ADDING_UP.includes(name) ? Math.round(value * share) : value,
    ]);
    await ledger.set(
      [{ ...entry, figures: { ...entry.figures, ...Object.fromEntries(changes) } }],
      given.map(({ name }) => name),
    );
  }
}

export interface DeleteArguments {
  readonly force: boolean;
  readonly cascade_parts: boolean;
  readonly cascade_columns?: boolean;
  readonly cascade_indexes?: boolean;
  readonly col_stat_type?: string;
}

export async function deleteFigures(context: Context, args: PlaceArguments & DeleteArguments): Promise<void> {
  const place = await placeNamed(context, args);
  const cascades = { C: args.cascade_columns, I: args.cascade_indexes, T: false, L: false };
  for (const ledger of await ledgersToChange(place, { force: args.force, partitions: args.cascade_parts })) {
    const own = keyIn(ledger.table, place);
    const entries = (await ledger.read()).filter(
      ({ kind, key }) => cascades[kind] || (kind === place.kind && key === own),
    );
    if (args.col_stat_type === 'HISTOGRAM') await ledger.set(entries.flatMap(withoutDistribution));
    else await ledger.delete(entries);
  }
}

/** Deletes what a gather with this method would measure. */
export async function deleteSelected(place: Place, method: Method): Promise<void> {
  for (const ledger of await ledgersToChange(place, { force: false, partitions: true })) {
    const columns = method.clauses.flatMap((clause) => columnsUnder(clause, ledger.table)).map(({ key }) => key);
    const isSelected = ({ kind, key }: Entry): boolean =>
      kind === 'C' ? columns.includes(key) : kind === 'I' ? method.indexes : method.table;
    await ledger.delete((await ledger.read()).filter(isSelected));
  }
}

function withoutDistribution(entry: Entry): Entry[] {
  const { planner } = entry.detail;
  return planner ? [{ ...entry, detail: { ...entry.detail, planner: { ...planner, distribution: {} } } }] : [];
}
