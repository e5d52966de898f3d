// Histograms as the rows of a model's profile, and back.
import { groupBy } from '../../base/collections.js';
import { compareCodePoints } from '../../columns/labels.js';
import type { Cell } from '../../engines/types.js';
import { damaged, type ModelSource, PROFILE, type StoredRows, storedNumber } from '../model-tables.js';
import { ColumnHistogram } from './histogram.js';

export function profileRows({ name, bins, counts, outside, missing }: ColumnHistogram): Cell[][] {
  const rows = counts.map((count, at): Cell[] =>
    'values' in bins
      ? [name, 'value', bins.values[at], null, null, count]
      : [name, 'range', null, bins.edges[at], bins.edges[at + 1], count],
  );
  if ('values' in bins && bins.isPartial) rows.push([name, 'other', null, null, null, outside]);
  return [...rows, [name, 'missing', null, null, null, missing]];
}

/** The rows of each input by its name, and those of the prediction under null. */
export async function readProfile(source: ModelSource): Promise<Map<Cell, StoredRows>> {
  return groupBy(await source.read(PROFILE), ([name]) => name);
}

/** The table can be edited, so this takes nothing on trust. */
export function histogramFrom(
  source: ModelSource,
  name: string | null,
  nominal: boolean,
  rows: StoredRows,
): ColumnHistogram {
  const subject = `${name ?? 'the prediction'} in _${PROFILE}`;
  const ofType = (wanted: string) => rows.filter(([, type]) => type === wanted);
  const countOf = (row: readonly Cell[]): number => storedNumber(source, row[5], `a count of ${subject}`, 0);
  const limitOf = (cell: Cell): number => storedNumber(source, cell, `a limit of ${subject}`);
  const [other, missing] = [ofType('other'), ofType('missing')];
  const binned = nominal
    ? ofType('value').sort((a, b) => compareCodePoints(String(a[2]), String(b[2])))
    : ofType('range').sort((a, b) => limitOf(a[4]) - limitOf(b[4]));
  const histogram = new ColumnHistogram(
    name,
    nominal
      ? { values: binned.map((row) => String(row[2])), isPartial: other.length > 0 }
      : { edges: binned.flatMap((row, at) => row.slice(at === 0 ? 3 : 4, 5)).map(limitOf) },
  );
  for (const [at, row] of binned.entries()) histogram.counts[at] = countOf(row);
  for (const row of other) histogram.outside += countOf(row);
  for (const row of missing) histogram.missing += countOf(row);
  if (missing.length !== 1 || binned.length + other.length + 1 !== rows.length || histogram.rows === 0)
    throw damaged(source, `the bins of ${subject} are not whole`);
  return histogram;
}
