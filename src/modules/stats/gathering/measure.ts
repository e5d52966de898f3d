// Counts, lengths and ranges are cheap and always exact. Distinct values are dear: they are what a sample is for.
import { aggregateAll } from '../../../engines/queries/totals.js';
import {
  type Frequencies,
  type KeyToCount,
  type ValueListing,
  valuesIn,
} from '../../../engines/statistics/frequencies.js';
import type { Sample, StoredColumn, StoredIndex, StoredTable } from '../../../engines/statistics/index.js';
import type { StatisticsContext } from '../catalog/names.js';
import { Aggregates } from './aggregates.js';
import { type ColumnCounts, type IndexCounts, type Selection, soleColumnOf, type TableCounts } from './counts.js';
import { estimateDistinct, LEAST_SAMPLE_ROWS, type Sampling, sampleFor } from './sampling.js';

/** The widest range of integers, in bits per row, for which a bitmap counts distinct values more quickly than hashing. */
const BITMAP_BITS_PER_ROW = 16;
const MOST_BITMAP_BITS = 2 ** 29;
/** Each has a hash table or a sort of its own until the query ends. */
const DISTINCT_COUNTS_PER_QUERY = 16;

/** Which values to fetch of a column that has so many in so many rows, if any. */
export type ListingRule = (column: StoredColumn, present: number, rows: number) => ValueListing | undefined;

interface Key {
  /** How many rows have one. */
  readonly entries: number;
  /** The aggregate that counts its distinct values, if that is quicker than grouping them. */
  readonly aggregate?: string;
  /** `drawn` is the share of the rows that is read. */
  toCount(drawn: number): KeyToCount;
}

interface DistinctCount {
  readonly distinct: number;
  readonly frequencies?: Frequencies;
}

export function keyOfIndex(
  table: StoredTable,
  { columns, expressions = [], where }: StoredIndex,
): Exclude<KeyToCount, { column: StoredColumn }> {
  const values = columns.flatMap((name) => table.columns.find((column) => column.name === name)?.value ?? []);
  return { keys: [...values, ...expressions], where };
}

export async function measure(
  stats: StatisticsContext,
  table: StoredTable,
  selection: Selection,
  sampling?: Sampling,
  listingOf?: ListingRule,
): Promise<TableCounts> {
  const { engine, tables } = stats;
  const totals = await totalsOf(stats, table, selection);
  const { rows } = totals;
  const indexes = selection.indexes.filter(({ key }) => totals.indexes.has(key));
  const counted = new Set([...selection.columns, ...indexes.flatMap((index) => soleColumnOf(table, index) ?? [])]);
  const keys = new Map<StoredColumn | StoredIndex, Key>();
  for (const column of counted) {
    const { present, range = [] } = totals.columns.get(column.key) as ColumnCounts;
    const [min, max] = range.map(Number);
    const isDense =
      column.scale === 'integer' &&
      [min, max].every(Number.isSafeInteger) &&
      max - min < Math.min(BITMAP_BITS_PER_ROW * rows, MOST_BITMAP_BITS);
    const bitmap = isDense ? engine.dialect.countDistinctBetween?.(column.value, min, max) : undefined;
    keys.set(column, {
      entries: present,
      aggregate: bitmap ?? tables.countDistinct(column.value),
      toCount: (drawn) => ({ column, listing: listingOf?.(column, drawn * present, rows) }),
    });
  }
  for (const index of indexes.filter((candidate) => !soleColumnOf(table, candidate))) {
    keys.set(index, {
      entries: Number(totals.indexes.get(index.key)?.entries),
      toCount: () => keyOfIndex(table, index),
    });
  }

  const sample = sampling && sampleFor(sampling, rows);
  const found = await countDistinct(stats, table, [...keys.values()], sample);
  const withDistinct = <Counts>(parts: readonly (StoredColumn | StoredIndex)[], counts: ReadonlyMap<string, Counts>) =>
    new Map(
      parts.flatMap((part) => {
        const own = counts.get(part.key);
        return own ? [[part.key, { ...own, ...found.get(keys.get(part) as Key) }] as const] : [];
      }),
    );
  return {
    ...totals,
    percent: sample?.percent ?? 100,
    columns: withDistinct(table.columns, totals.columns),
    indexes: withDistinct(indexes, totals.indexes),
  };
}

/** All that one scan gives. */
async function totalsOf(
  { engine, tables, changes }: StatisticsContext,
  table: StoredTable,
  selection: Selection,
): Promise<Omit<TableCounts, 'percent'>> {
  const aggregates = new Aggregates();
  const rows = aggregates.number('count(*)');
  const marks = selection.table ? changes.aggregates(table).map((sql) => aggregates.value(sql)) : [];
  const selected = new Set(selection.columns);
  const keyed = new Set(selection.indexes.flatMap(({ columns }) => columns));
  const needed = table.columns.filter((column) => selection.table || selected.has(column) || keyed.has(column.name));
  const columns = needed.map((column): (() => [string, ColumnCounts]) => {
    const { key, value, width, scale } = column;
    const present = aggregates.number(`count(${value})`);
    const bytes = typeof width === 'number' ? () => width * present() : aggregates.number(`sum(${width})`);
    const ends = (scale && selected.has(column) ? ['min', 'max'] : []).map((end) =>
      aggregates.value(`${end}(${value})`),
    );
    return () => {
      const range = ends.length > 0 && present() > 0 ? ([String(ends[0]()), String(ends[1]())] as const) : undefined;
      return [key, { present: present(), bytes: bytes(), range }];
    };
  });
  const indexes = selection.indexes
    .filter(({ expressions }) => expressions)
    .map(({ key, where }): (() => [string, IndexCounts]) => {
      const entries = where ? aggregates.number(`count(CASE WHEN ${where} THEN 1 END)`) : rows;
      return () => [key, { entries: entries() }];
    });
  await aggregates.compute(engine, await tables.rows(table));
  return {
    rows: rows(),
    mark: selection.table
      ? await changes.mark(
          table,
          marks.map((value) => String(value())),
        )
      : '',
    columns: new Map(columns.map((found) => found())),
    indexes: new Map(indexes.map((found) => found())),
  };
}

/** A key that few rows have, or that a sample of blocks has missed, is counted in all rows. */
async function countDistinct(
  { engine, tables }: StatisticsContext,
  table: StoredTable,
  keys: readonly Key[],
  sample: Sample | undefined,
): Promise<Map<Key, DistinctCount>> {
  const found = new Map<Key, DistinctCount>();
  async function byFrequencies(chosen: readonly Key[], drawn?: Sample): Promise<void> {
    if (chosen.length === 0) return;
    const wanted = chosen.map((key) => key.toCount((drawn?.percent ?? 100) / 100));
    for (const [at, frequencies] of (await tables.frequencies(table, wanted, drawn)).entries()) {
      const { spectrum } = frequencies;
      if (drawn && spectrum.length === 0) continue;
      const distinct = drawn ? estimateDistinct(spectrum, chosen[at].entries) : valuesIn(spectrum);
      found.set(chosen[at], { distinct, frequencies });
    }
  }
  const isListed = (key: Key): boolean => {
    const counted = key.toCount(1);
    return 'column' in counted && counted.listing !== undefined;
  };
  if (sample)
    await byFrequencies(
      keys.filter(({ entries }) => entries > LEAST_SAMPLE_ROWS),
      sample,
    );
  await byFrequencies(keys.filter((key) => !found.has(key) && (!key.aggregate || isListed(key))));
  const rest = keys.filter((key) => !found.has(key));
  const aggregates = rest.map(({ aggregate }) => String(aggregate));
  const values = await aggregateAll(engine, await tables.rows(table), aggregates, DISTINCT_COUNTS_PER_QUERY);
  for (const [at, key] of rest.entries()) found.set(key, { distinct: Number(values[at]) });
  return found;
}
