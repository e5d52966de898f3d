import type { RowBatch } from '../../algorithms/linear/memory/block.js';
import { memorySource, type RowReader } from '../../algorithms/linear/memory/source.js';
import type { Design, LinearSource } from '../../algorithms/linear/source.js';
import { pacer } from '../../base/pacing.js';
import { labelsIn, NumberBatches, numbersIn, scanBatches } from '../../columns/batches.js';
import type { Context } from '../../engines/engine.js';
import { unstableRows } from '../../engines/scan.js';
import type { LinearRows } from './training-rows.js';

export const bytesToHold = ({ count, inputs }: LinearRows): number =>
  Float64Array.BYTES_PER_ELEMENT * count * (inputs.length + 2);

/** Unless it `holdsRows`, each pass reads them from the engine again, a batch at a time. */
export function sourceInMemory(context: Context, rows: LinearRows, design: Design, holdsRows: boolean): LinearSource {
  const stream = streamOf(context, rows);
  return memorySource(design, rows.weight !== undefined, holdsRows ? holding(context, stream) : stream);
}

function streamOf(context: Context, rows: LinearRows): RowReader {
  const { engine } = context;
  return async (take) => {
    const inputs = rows.inputs.map(({ column, nominal, labels }) => {
      const levels = new Map(labels.map((label, at) => [label, at]));
      return nominal
        ? labelsIn(engine.dialect, column, (label) => levels.get(label) ?? -1)
        : numbersIn(engine.dialect, column);
    });
    const target = new NumberBatches(rows.target);
    const weights = rows.weight ? [new NumberBatches(rows.weight)] : [];
    const read = await scanBatches(engine, rows.from, [...inputs, target, ...weights], (count, first) => {
      take({ count, inputs: inputs.map(({ values }) => values), target: target.values, weight: weights[0]?.values });
      context.progress('reading', (first + count) / rows.count);
    });
    if (read !== rows.count) throw unstableRows();
  };
}

function holding(context: Context, stream: RowReader): RowReader {
  const held: RowBatch[] = [];
  const again = paced(context, held);
  return async (take) => {
    if (held.length === 0) {
      return stream((batch) => {
        const { count, inputs, target, weight } = batch;
        const copy = (values: Float64Array): Float64Array => values.slice(0, count);
        held.push({ count, inputs: inputs.map(copy), target: copy(target), weight: weight && copy(weight) });
        take(batch);
      });
    }
    return again(take);
  };
}

/** Hands over rows that are in memory, and lets a cancellation in as it goes. */
export function paced({ signal }: Context, batches: readonly RowBatch[]): RowReader {
  const pause = pacer(signal);
  return async (take) => {
    for (const batch of batches) {
      await pause();
      take(batch);
    }
  };
}
