// One group's rows, which are already in memory, as a fit asks for them.
import { multiplyBy, type RowBatch } from '../../algorithms/linear/memory/block.js';
import { memorySource } from '../../algorithms/linear/memory/source.js';
import { isPlain } from '../../algorithms/linear/source.js';
import { type DataColumn, hasMissing, type NominalColumn } from '../../columns/read.js';
import type { Context } from '../../engines/engine.js';
import { type RowsInMemory, withOwnLabels } from '../../models/groups/rows-in-memory.js';
import { requireTwoClasses } from '../../models/nominal-values.js';
import type { TrainingData } from '../../models/training-data.js';
import { leaveOutUniqueTexts, mayBeUniqueText } from '../../models/unique-texts.js';
import type { RowsToFit } from './fit-rows.js';
import { checkClassCount } from './glm-checks.js';
import { paced } from './in-memory.js';
import type { GlmKeys } from './keys.js';
import type { LinearTerm } from './model.js';
import { designFrom, isContinuous, noteIncomplete, SAMPLE_ROWS } from './training-rows.js';

export function rowsOfGroup(context: Context, data: TrainingData, held: RowsInMemory, glm?: GlmKeys): RowsToFit {
  const columnOf = new Map(data.inputs.map((field, at) => [field, held.inputs[at]]));
  const texts = data.inputs.filter(mayBeUniqueText);
  const sizes = texts.map((field) => {
    const { labels, ranks } = columnOf.get(field) as NominalColumn;
    return [labels.length, ranks.filter((rank) => rank >= 0).length];
  });
  const fields = leaveOutUniqueTexts(context, data.inputs, texts, sizes);
  const used = { ...held, inputs: fields.map((field) => columnOf.get(field) as DataColumn) };
  const gappy = used.inputs.map(hasMissing);
  const rows = gappy.includes(true) ? completeOf(used) : used;
  if (rows !== used)
    noteIncomplete(
      context,
      data.table,
      fields.filter((_, at) => gappy[at]),
      held.count,
      rows.count,
    );

  const { count, weights: weight } = rows;
  const classes = 'labels' in rows.target ? requireTwoClasses(data.target, rows.target.labels) : undefined;
  if (classes) checkClassCount(data.target, classes, glm);
  const batch: RowBatch = { count, inputs: rows.inputs.map(numbersOf), target: numbersOf(rows.target), weight };
  const targetCounts = (): number[][] => {
    const weights = new Map<number, number>();
    for (const [row, value] of batch.target.entries())
      weights.set(value, (weights.get(value) ?? 0) + (weight?.[row] ?? 1));
    return [...weights].sort(([a], [b]) => a - b);
  };
  return {
    count,
    isWeighted: weight !== undefined,
    inputs: fields.map((field, at) => Object.assign(levelsOf(rows.inputs[at]), field)),
    classes,
    execution: 'memory',
    async design(terms, hasIntercept, scalesTarget) {
      const size = Math.min(count, SAMPLE_ROWS);
      const samples = [...terms.filter(isContinuous).map((term) => valuesOf(term, batch, size)), batch.target];
      return designFrom(
        samples.map((values) => rangeOf(values, size)),
        count,
        terms,
        hasIntercept,
        scalesTarget,
      );
    },
    source: (design) => memorySource(design, weight !== undefined, paced(context, slicesOf(batch))),
    unweightedSource: (design) =>
      memorySource(design, false, paced(context, slicesOf({ ...batch, weight: undefined }))),
    classSizes: async () => targetCounts().map(([, size]) => size),
    targetCounts: async () => targetCounts(),
  };
}

function completeOf({ count, target, inputs, weights }: RowsInMemory): RowsInMemory {
  const isComplete = new Uint8Array(count).fill(1);
  for (const column of inputs) {
    for (let row = 0; row < count; row++) {
      if ('values' in column ? !Number.isFinite(column.values[row]) : column.ranks[row] < 0) isComplete[row] = 0;
    }
  }
  const keeps = (_: number, row: number): number => isComplete[row];
  const kept = (column: DataColumn): DataColumn =>
    'values' in column
      ? { values: column.values.filter(keeps) }
      : withOwnLabels({ ...column, ranks: column.ranks.filter(keeps) });
  return {
    count: isComplete.filter(keeps).length,
    target: kept(target),
    inputs: inputs.map(kept),
    weights: weights?.filter(keeps),
  };
}

const numbersOf = (column: DataColumn): Float64Array =>
  'values' in column ? column.values : new Float64Array(column.ranks);

function levelsOf(column: DataColumn): { labels: readonly string[]; counts: number[] } {
  if ('values' in column) return { labels: [], counts: [] };
  const counts = column.labels.map(() => 0);
  for (const rank of column.ranks) counts[rank]++;
  return { labels: column.labels, counts };
}

function valuesOf(term: LinearTerm, { inputs }: RowBatch, count: number): Float64Array {
  if (isPlain(term)) return inputs[term[0].input];
  const values = new Float64Array(count).fill(1);
  for (const each of term) multiplyBy(values, each, inputs[each.input].subarray(0, count));
  return values;
}

/** As `designFrom` takes it. */
function rangeOf(values: Float64Array, count: number): number[] {
  let [min, max, sum] = [Infinity, -Infinity, 0];
  for (let row = 0; row < count; row++) {
    const value = values[row];
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value / SAMPLE_ROWS;
  }
  return [min, max, sum];
}

/** A large group is handed over in parts, so that its fit can be cancelled. */
function slicesOf({ count, inputs, target, weight }: RowBatch): RowBatch[] {
  return Array.from({ length: Math.ceil(count / SAMPLE_ROWS) }, (_, at) => {
    const slice = (values: Float64Array): Float64Array => values.subarray(at * SAMPLE_ROWS, (at + 1) * SAMPLE_ROWS);
    return {
      count: slice(target).length,
      inputs: inputs.map(slice),
      target: slice(target),
      weight: weight && slice(weight),
    };
  });
}
