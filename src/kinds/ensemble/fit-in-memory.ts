// Reads a training set into a coded table, a byte for each input, and grows an ensemble on it.

import { BinFinder } from '../../algorithms/binning/bin-finder.js';
import { MOST_ROWS_IN_MEMORY } from '../../algorithms/ensemble/arithmetic.js';
import { countValues, thresholdsOf } from '../../algorithms/ensemble/bins.js';
import { boostInMemory, boostingFunctions, layOutBoosting } from '../../algorithms/ensemble/memory/boosting.js';
import { type CodedTable, type TableAddresses, TableView } from '../../algorithms/ensemble/memory/coded-table.js';
import { forestFunctions, forestInMemory, layOutForest } from '../../algorithms/ensemble/memory/forest.js';
import { scoreCount } from '../../algorithms/ensemble/objectives.js';
import { MISSING } from '../../algorithms/ensemble/records.js';
import { kernelMemory, MOST_KERNEL_BYTES } from '../../base/kernels.js';
import type { WorkerRunner } from '../../base/task.js';
import { type BatchColumn, labelsIn, NumberBatches, numbersIn, scanBatches } from '../../columns/batches.js';
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import { unstableRows } from '../../engines/scan.js';
import type { TrainingInput } from '../../models/nominal-values.js';
import { withRunner } from '../../threads/runner.js';
import type { EnsembleData } from './data.js';
import { binnedInputs, type EnsembleFit, type FitOutcome, type InputThresholds } from './fit.js';

const FUNCTIONS = { ...boostingFunctions, ...forestFunctions };

/** Going through a row for one tree takes about this share of the time that a single tree spends on it. */
const WORK_PER_TREE = 1 / 20;

export interface MemoryFit {
  /** Infinite if the rows are more than the kernels can take. */
  readonly bytes: number;
  run(): Promise<FitOutcome>;
}

export function planInMemory(context: Context, fit: EnsembleFit): MemoryFit {
  const { set, method } = fit;
  const shape = {
    rows: set.allRows,
    inputs: set.inputs.length,
    weighted: set.parts[0].weight !== undefined,
    keyed: true,
  };
  const plan = (
    { table: addresses, bytes }: { readonly table: TableAddresses; readonly bytes: number },
    trees: number,
    grow: (
      runner: WorkerRunner<typeof FUNCTIONS>,
      table: CodedTable,
      thresholds: InputThresholds,
    ) => Promise<FitOutcome['grown']>,
  ): MemoryFit => ({
    bytes: bytes > MOST_KERNEL_BYTES || shape.rows > MOST_ROWS_IN_MEMORY ? Number.POSITIVE_INFINITY : bytes,
    // The threads start while the rows are read.
    run: () =>
      withRunner(FUNCTIONS, shape.rows * shape.inputs * Math.max(1, trees * WORK_PER_TREE), context, async (runner) => {
        const thresholds = await sampleThresholds(context, fit);
        const table = { ...addresses, memory: kernelMemory(bytes) };
        await readRows(context, set, thresholds, table);
        return { thresholds, grown: await grow(runner, table, thresholds) };
      }),
  });
  if ('forest' in method) {
    const layout = layOutForest(shape, method.forest.outputs, context.threads);
    return plan(layout, method.forest.trees, (runner, table, thresholds) => {
      const rules = { ...method.forest, inputs: binnedInputs(fit, thresholds) };
      return forestInMemory(runner, { table, layout, rules }, (fraction) => context.progress('growing', fraction));
    });
  }
  const { objective, stopping, rowFraction, rounds } = method.boosting;
  const fits = stopping?.heldOut.length ?? 1;
  const keyed = stopping !== undefined || rowFraction < 1;
  const layout = layOutBoosting({ ...shape, keyed }, scoreCount(objective), fits, context.threads);
  // A team of several needs a thread for each member.
  const trees = layout.team.size > 1 ? Number.POSITIVE_INFINITY : rounds * fits * scoreCount(objective);
  return plan(layout, trees, (runner, table, thresholds) => {
    const rules = { ...method.boosting, inputs: binnedInputs(fit, thresholds) };
    return boostInMemory(runner, { table, layout, rules }, (phase, fraction) => context.progress(phase, fraction));
  });
}

async function sampleThresholds(context: Context, { set, maxBins }: EnsembleFit): Promise<InputThresholds> {
  const { engine } = context;
  context.progress('binning');
  const columns = new Map(
    set.inputs.flatMap((input) => (input.nominal ? [] : [[input, numbersIn(engine.dialect, input.column)]])),
  );
  const pieces = new Map([...columns.values()].map((column) => [column, [] as Float64Array[]]));
  const keep = (count: number): void => {
    for (const [{ values }, kept] of pieces) kept.push(values.slice(0, count));
  };
  const size = columns.size > 0 ? await scanBatches(engine, set.sample, [...columns.values()], keep) : 0;
  const sample = new Float64Array(size);
  return set.inputs.map((input) => {
    const column = columns.get(input);
    if (!column) return undefined;
    let at = 0;
    for (const piece of pieces.get(column) ?? []) {
      sample.set(piece, at);
      at += piece.length;
    }
    return thresholdsOf(countValues(sample), maxBins);
  });
}

async function readRows(
  context: Context,
  set: EnsembleData,
  thresholds: InputThresholds,
  table: CodedTable,
): Promise<void> {
  const { engine } = context;
  const view = new TableView(table);
  const coders = thresholds.map((edges) => edges && BinFinder.between(edges));
  let codes = new Uint8Array();
  let offset = 0;
  context.progress('reading', 0);
  for (const { from, count: total, fields, target, weight, key } of set.parts) {
    const inputs = fields.map((field, at) =>
      field.nominal ? codeColumn(engine.dialect, field, set.inputs[at]) : numbersIn(engine.dialect, field.column),
    );
    const others = [
      [target, view.targets],
      [weight, view.weights],
      [key, view.keys],
    ] as const;
    const copied = others.flatMap(([sql, to]) => (sql && to ? { column: new NumberBatches(sql), to } : []));
    const read = await scanBatches(engine, from, [...inputs, ...copied.map(({ column }) => column)], (count, first) => {
      if (first + count > total) throw unstableRows();
      if (codes.length !== count) codes = new Uint8Array(count);
      for (const [input, { values }] of inputs.entries()) {
        const coder = coders[input];
        if (coder) coder.codeInBytes(values.subarray(0, count), codes);
        else for (let row = 0; row < count; row++) codes[row] = values[row] >= 0 ? values[row] : MISSING;
        view.putCodes(input, offset + first, codes);
      }
      for (const { column, to } of copied) to.set(column.values.subarray(0, count), offset + first);
      context.progress('reading', (offset + first + count) / set.allRows);
    });
    if (read !== total) throw unstableRows();
    offset += total;
  }
  // A class that was not there a moment ago would be out of the kernels' bounds.
  if (view.targets.includes(Number.NaN)) throw unstableRows();
}

function codeColumn(dialect: Dialect, { column }: Field, { labels, coded }: TrainingInput): BatchColumn {
  const codes = new Map(coded.map((index, code) => [labels[index], code]));
  return labelsIn(dialect, column, (label) => codes.get(label) ?? MISSING);
}
