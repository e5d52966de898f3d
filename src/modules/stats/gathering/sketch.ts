// What is kept of a partition, so that its table's figures can be merged without reading it again.
import { groupBy } from '../../../base/collections.js';
import { clamp, sum } from '../../../base/floats.js';
import type { Frequencies, KeyToCount, ListedValue } from '../../../engines/statistics/frequencies.js';
import type { StoredColumn, StoredIndex, StoredTable } from '../../../engines/statistics/index.js';
import type { PartitionSketches } from '../../../engines/statistics/planner.js';
import { type ColumnCounts, type IndexCounts, soleColumnOf, type TableCounts } from './counts.js';
import { boundsOf, commonCount, splitCommon } from './distribution.js';
import { BUCKET_BITS, distinctIn, encodeSketch } from './hyperloglog.js';
import { keyOfIndex } from './measure.js';

const SKETCHED = { buckets: 50, mostCommon: 500 };

interface KeySketch {
  readonly distinct: number;
  readonly hashes: string;
}

interface ColumnSketch extends KeySketch, Pick<ColumnCounts, 'present' | 'bytes' | 'range'> {
  readonly name: string;
  /** Its commonest values with their rows, and values that divide the other rows evenly. */
  readonly common: readonly (readonly [string, number])[];
  readonly bounds: readonly string[];
}

interface IndexSketch extends KeySketch {
  /** The partitioned indexes that it is a part of. */
  readonly names: readonly string[];
  readonly entries: number;
}

export interface PartitionSketch {
  /** The partition's state before it was read. */
  readonly mark: string;
  readonly rows: number;
  readonly columns: readonly ColumnSketch[];
  readonly indexes: readonly IndexSketch[];
}

const needsSketch = (table: StoredTable, index: StoredIndex): boolean =>
  index.expressions !== undefined && !index.isInvalid && !soleColumnOf(table, index);

const columnIn = (sketch: PartitionSketch, { name }: StoredColumn) => sketch.columns.find((each) => each.name === name);
const indexIn = (sketch: PartitionSketch, { name }: StoredIndex) =>
  sketch.indexes.find(({ names }) => names.includes(name));

export function covers(sketch: PartitionSketch, whole: StoredTable): boolean {
  const indexes = whole.indexes.filter((index) => needsSketch(whole, index));
  return whole.columns.every((column) => columnIn(sketch, column)) && indexes.every((index) => indexIn(sketch, index));
}

/** `counts` must cover all columns and indexes. */
export async function sketchOf(
  sketches: PartitionSketches,
  table: StoredTable,
  counts: TableCounts,
  mark: string,
): Promise<PartitionSketch> {
  const hashesOf = async (key: KeyToCount): Promise<string> =>
    encodeSketch(await sketches.leastHashes(table, key, BUCKET_BITS));
  const columns: ColumnSketch[] = [];
  for (const column of table.columns) {
    const { frequencies, distinct = 0, ...totals } = counts.columns.get(column.key) as ColumnCounts;
    const { spectrum = [], listed = [] } = frequencies ?? {};
    const [common, rest] = splitCommon(listed, spectrum.length > 0 ? commonCount(spectrum, distinct, SKETCHED) : 0);
    columns.push({
      ...totals,
      name: column.name,
      distinct,
      hashes: await hashesOf({ column }),
      common: common.map(({ text, count }) => [text, count]),
      bounds: boundsOf(rest, SKETCHED.buckets),
    });
  }
  const indexes: IndexSketch[] = [];
  for (const index of table.indexes.filter((each) => each.ancestors?.length && needsSketch(table, each))) {
    const { entries, distinct = 0 } = counts.indexes.get(index.key) as IndexCounts;
    indexes.push({ names: index.ancestors ?? [], entries, distinct, hashes: await hashesOf(keyOfIndex(table, index)) });
  }
  return { mark, rows: counts.rows, columns, indexes };
}

/** The parts' exact counts bound the estimate. */
function mergedDistinct(parts: readonly KeySketch[]): number {
  const counts = parts.map(({ distinct }) => distinct);
  return clamp(distinctIn(parts.map(({ hashes }) => hashes)), Math.max(0, ...counts), sum(counts));
}

/** A value counts only in the partitions where it is common, so its count may be too low. */
async function mergedColumn(
  sketches: PartitionSketches,
  column: StoredColumn,
  parts: readonly ColumnSketch[],
): Promise<ColumnCounts> {
  const [present, bytes] = [sum(parts.map((part) => part.present)), sum(parts.map((part) => part.bytes))];
  const distinct = mergedDistinct(parts);
  if (!column.planning?.isListable) return { present, bytes, distinct };
  const values = parts.flatMap(({ present: rows, common, bounds, range = [] }): ListedValue[] => {
    const weight = (rows - sum(common.map(([, count]) => count))) / bounds.length;
    return [
      ...common.map(([text, count]) => ({ text, count, weight: count })),
      ...bounds.map((text) => ({ text, count: 0, weight })),
      ...range.map((text) => ({ text, count: 0, weight: 0 })),
    ];
  });
  const merged = await sketches.merge(column, values);
  const range =
    column.scale && merged.length > 0 ? ([merged[0].text, merged[merged.length - 1].text] as const) : undefined;
  return { present, bytes, distinct, range, frequencies: frequenciesOf(merged, present, distinct) };
}

/** Values that are common nowhere are taken to be equally rare. A count below theirs says nothing. */
function frequenciesOf(merged: readonly ListedValue[], present: number, distinct: number): Frequencies {
  const counted = merged.filter(({ count }) => count > 0);
  const restRows = present - sum(counted.map(({ count }) => count));
  const restValues = Math.max(distinct - counted.length, 1);
  const classes = [...groupBy(counted, ({ count }) => count)].map(([count, group]) => ({
    count,
    values: group.length,
  }));
  if (restRows > 0) classes.push({ count: restRows / restValues, values: restValues });
  const listed = merged
    .filter(({ weight }) => weight > 0)
    .map((value) =>
      value.count > restRows / restValues || counted.length >= distinct ? value : { ...value, count: 0 },
    );
  return { spectrum: classes.sort((a, b) => b.count - a.count), listed };
}

export async function mergeSketches(
  sketches: PartitionSketches,
  table: StoredTable,
  parts: readonly PartitionSketch[],
  mark: string,
): Promise<TableCounts> {
  const rows = sum(parts.map((part) => part.rows));
  const columns = new Map<string, ColumnCounts>();
  for (const column of table.columns) {
    columns.set(
      column.key,
      await mergedColumn(
        sketches,
        column,
        parts.flatMap((part) => columnIn(part, column) ?? []),
      ),
    );
  }
  const indexes = new Map<string, IndexCounts>();
  for (const index of table.indexes) {
    const own = parts.flatMap((part) => indexIn(part, index) ?? []);
    if (soleColumnOf(table, index)) indexes.set(index.key, { entries: rows });
    else if (own.length === parts.length) {
      indexes.set(index.key, { entries: sum(own.map(({ entries }) => entries)), distinct: mergedDistinct(own) });
    }
  }
  return { rows, mark, percent: 100, columns, indexes };
}
