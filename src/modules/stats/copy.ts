import { EspalierError } from '../../base/errors.js';
import { type Figure, isKnown, type StatisticsEntry, withEntries } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { CatalogStatistics, catalogsToChange } from './catalog/catalog.js';
import { byKey, byName } from './catalog/named-entries.js';
import { argument, choose, requirePlanner, type StatisticsContext, showTable } from './catalog/names.js';
import { tableEntry } from './catalog/table-statistics.js';

const SCALED: readonly Figure[] = ['numrows', 'numblks', 'numlblks', 'nullcnt'];

export interface CopyRequest {
  readonly srcpartname: string;
  readonly dstpartname: string;
  readonly scale_factor: number;
  readonly flags: number | null;
  readonly force: boolean;
}

/** Seeds a partition with the figures of a sibling. The planner then sizes it by its pages as it fills. */
export async function copyFigures(stats: StatisticsContext, whole: StoredTable, request: CopyRequest): Promise<void> {
  const { scale_factor: scale, flags, force } = request;
  const planner = requirePlanner(stats, 'Seeding a partition');
  if (!(scale > 0 && scale <= 1e6)) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `scale_factor: Expected more than 0 and at most 1,000,000, but it is ${scale}.`,
    );
  }
  const partition = (key: 'srcpartname' | 'dstpartname'): Promise<StoredTable> =>
    stats.tables.describe(choose('partition', argument(key, request[key]), whole.partitions, showTable(whole)));
  const [source, destination] = [await partition('srcpartname'), await partition('dstpartname')];
  const [statistics] = await catalogsToChange(stats, destination, { force, partitions: false });
  const original = await (await CatalogStatistics.open(stats, source)).observe();
  if (!isKnown(tableEntry(original)?.figures.numrows)) {
    throw new EspalierError('NO_STATISTICS', `${showTable(source)} has no statistics to copy. Gather it first.`);
  }
  const twinOf = (name: string): string | undefined => {
    const { ancestors = [] } = source.indexes.find((index) => index.name === name) ?? {};
    return destination.indexes.find((index) => index.ancestors?.some((each) => ancestors.includes(each)))?.name;
  };
  const copies = byName(source, original).map(({ kind, name, figures, detail }) => {
    const scaled = SCALED.flatMap((figure) =>
      isKnown(figures[figure]) ? [[figure, Math.round(figures[figure] * scale)]] : [],
    );
    return {
      kind,
      name: kind === 'I' ? (twinOf(name) ?? '') : name,
      figures: { ...figures, ...Object.fromEntries(scaled), flags },
      detail: kind === 'T' ? {} : detail,
    };
  });
  const { entries } = byKey(destination, copies);

  // The source's values of the partition key are just those that the destination cannot have.
  const { columns = [], bounds } = (await stats.sketches?.partitionKey(destination)) ?? {};
  const keys = destination.columns.filter(({ name }) => columns.includes(name)).map(({ key }) => key);
  const keyEntries = entries
    .filter(({ kind, key, figures }) => kind === 'C' && keys.includes(key) && isKnown(figures.distcnt))
    .map((entry): StatisticsEntry => ({ ...entry, detail: {} }));
  const rebounded = await planner.propose(destination, {
    entries: keyEntries,
    rows: Number(tableEntry(entries)?.figures.numrows),
    isSampled: true,
    buckets: new Map(),
    distributions: new Map(keys.map((key) => [key, { common: [], bounds: bounds ?? [] }])),
    partitions: 'unread',
  });
  await statistics.set(withEntries(entries, rebounded), { operation: 'COPY', atItsPages: true });
}
