// Reading a table once, so that each group's rows lie together in memory and its fit needs no query.

import { inStretches, sharedArray } from '../../base/collections.js';
import type { Field } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, fieldReading, type NominalColumn, numberReading, readAll } from '../../columns/read.js';
import { tableAsSubject } from '../../columns/shown-table.js';
import { DoubleSink } from '../../columns/sinks.js';
import type { Context } from '../../engines/engine.js';
import { unstableRows } from '../../engines/scan.js';
import { errorAbout, showIdentifier } from '../../sql/names.js';
import { type TrainingData, trainingRows } from '../training-data.js';
import { type GroupsToFit, isFaultOfRows } from './fits.js';
import { keyFields } from './key-sql.js';
import type { RowGroup } from './model.js';

/** One group's labelled rows, in shared memory. A nominal column has only the labels that occur in them. */
export interface RowsInMemory {
  readonly count: number;
  readonly target: DataColumn;
  readonly inputs: readonly DataColumn[];
  readonly weights?: Float64Array;
}

/** A fit's own needs are those of one group, and so are small beside these. */
const BYTES = { column: 8, row: 32 };

/**
 * Gives each group's rows when asked, which may be done once. It gives nothing if the groups must be trained one by one:
 * when the rows do not fit in memory, when their weights depend on their group, or when some fail a check, such as `check`.
 */
export async function readGroups(
  context: Context,
  data: TrainingData,
  { by, groups }: Pick<GroupsToFit<unknown>, 'by' | 'groups'>,
  check?: (rows: LabelledRows) => Promise<unknown>,
): Promise<((group: number) => RowsInMemory) | undefined> {
  const { dialect } = context.engine;
  const bytes = BYTES.row + BYTES.column * (data.inputs.length + by.length);
  const count = groups.reduce((rows, group) => rows + group.count, 0);
  if (data.weights.isBalanced || count * bytes > context.memoryBudget) return undefined;
  const rows = await checkedRows(context, data, check);
  if (!rows) return undefined;

  const reading = (field: Field) => fieldReading(dialect, field, rows, DoubleSink);
  const keys = keyFields(data.table, by).map(reading);
  const readings = [data.target, ...data.inputs].map(reading);
  if (rows.weight) readings.push(numberReading(rows.weight, rows, DoubleSink));
  await readAll(context, rows, [...keys, ...readings]);
  const { places, starts } = placesByGroup(
    groupOfRows(
      keys.map(({ finish }) => finish() as NominalColumn),
      groups,
    ),
    groups.length,
  );
  const columns = moved(
    readings.map(({ finish }) => finish()),
    places,
  );

  return (group) => {
    const [start, end] = [starts[group], starts[group + 1]];
    if (start === end) throw noRows(data, rows);
    const [target, ...inputs] = columns.map((column) =>
      'values' in column
        ? { values: column.values.subarray(start, end) }
        : withOwnLabels({ ...column, ranks: column.ranks.subarray(start, end) }),
    );
    const weights = rows.weight ? inputs.pop() : undefined;
    return { count: end - start, target, inputs, weights: weights && 'values' in weights ? weights.values : undefined };
  };
}

async function checkedRows(
  context: Context,
  data: TrainingData,
  check?: (rows: LabelledRows) => Promise<unknown>,
): Promise<LabelledRows | undefined> {
  const notices: string[] = [];
  try {
    const rows = await trainingRows({ ...context, notice: (text) => notices.push(text) }, data);
    await check?.(rows);
    for (const text of notices) context.notice(text);
    return rows;
  } catch (error) {
    if (isFaultOfRows(error)) return undefined;
    throw error;
  }
}

function noRows({ table, target }: TrainingData, { weight }: LabelledRows): Error {
  const lack = `a value in ${showIdentifier(target.column.name)}${weight ? ' and a weight above 0' : ''}`;
  return errorAbout(
    table.written,
    'NO_ROWS',
    `${tableAsSubject(table)} has no row with ${lack}, so there is nothing to work on.`,
  );
}

/** Each column of the key narrows the groups that a row may be in. Those are neighbours, and the first stands for them. */
function groupOfRows(keys: readonly NominalColumn[], groups: readonly RowGroup[]): Int32Array {
  const ofRows = new Int32Array(keys[0].ranks.length);
  const ofGroups = new Int32Array(groups.length);
  for (const [at, { ranks, labels }] of keys.entries()) {
    const rankOf = new Map([null, ...labels].map((label, place) => [label, place - 1]));
    const pair = (first: number, rank: number): number => first * (labels.length + 1) + rank + 1;
    const narrowed = new Map<number, number>();
    for (const [group, { key }] of groups.entries()) {
      const rank = rankOf.get(key[at]);
      if (rank !== undefined && !narrowed.has(pair(ofGroups[group], rank)))
        narrowed.set(pair(ofGroups[group], rank), group);
      ofGroups[group] = rank === undefined ? -1 : (narrowed.get(pair(ofGroups[group], rank)) as number);
    }
    inStretches(0, ranks.length, (from, to) => {
      for (let row = from; row < to; row++) ofRows[row] = narrowed.get(pair(ofRows[row], ranks[row])) ?? -1;
    });
    if (ofRows.includes(-1)) throw unstableRows();
  }
  return ofRows;
}

/** A counting sort, which turns each row's group into its new place. */
function placesByGroup(places: Int32Array, groupCount: number): { places: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(groupCount + 1);
  inStretches(0, places.length, (from, to) => {
    for (let row = from; row < to; row++) starts[places[row] + 1]++;
  });
  for (let group = 0; group < groupCount; group++) starts[group + 1] += starts[group];
  const next = starts.slice();
  inStretches(0, places.length, (from, to) => {
    for (let row = from; row < to; row++) places[row] = next[places[row]]++;
  });
  return { places, starts };
}

/** Each column moves into the memory that the one before it left, since fresh memory is slow. */
function moved(columns: readonly DataColumn[], places: Int32Array): DataColumn[] {
  let [spareValues, spareRanks]: [Float64Array?, Int32Array?] = [];
  return columns.map((column) => {
    if ('values' in column) {
      const [old, values] = [column.values, spareValues ?? sharedArray(Float64Array, places.length)];
      inStretches(0, places.length, (from, to) => {
        for (let row = from; row < to; row++) values[places[row]] = old[row];
      });
      spareValues = old;
      return { values };
    }
    const [old, ranks] = [column.ranks, spareRanks ?? sharedArray(Int32Array, places.length)];
    inStretches(0, places.length, (from, to) => {
      for (let row = from; row < to; row++) ranks[places[row]] = old[row];
    });
    spareRanks = old;
    return { ...column, ranks };
  });
}

/** Drops the labels that no row has, and renumbers the ranks in place. */
export function withOwnLabels({ ranks, labels }: NominalColumn): NominalColumn {
  const present = [...new Set(ranks)].filter((rank) => rank >= 0).sort((a, b) => a - b);
  if (present.length === labels.length) return { ranks, labels };
  const renumbered = new Map(present.map((rank, own) => [rank, own]));
  for (let row = 0; row < ranks.length; row++) ranks[row] = renumbered.get(ranks[row]) ?? -1;
  return { ranks, labels: present.map((rank) => labels[rank]) };
}
