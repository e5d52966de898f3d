import { setImmediate } from 'node:timers/promises';
import { throwIfCancelled } from '../../base/errors.js';
import { Spool } from '../../base/spool.js';
import { numberSql } from '../../columns/expressions.js';
import { momentsOf } from '../../columns/moments.js';
import type { Context } from '../../engines/engine.js';
import { rangesOf } from '../../engines/queries/totals.js';
import type { TableColumn } from '../../engines/types.js';
import type { BinLimits } from './bins.js';
import { EqualFrequencySearch } from './equal-frequency.js';
import { equalWidthLimits, niceLimits } from './equal-width.js';
import { leastEntropyLimits } from './least-entropy.js';
import { type SortedValues, scanSortedValues } from './sorted-values.js';

/** Equal width, equal and round width, equal frequency, and least entropy. */
export type BinningMethod = 'ew' | 'ewn' | 'ef' | 'em';

export interface Binning {
  readonly method: BinningMethod;
  /** `em` picks the number of bins itself. */
  readonly columns: readonly { readonly column: TableColumn; readonly bins: number }[];
  /** For `ef`: the share by which a bin's number of rows may be off. */
  readonly tolerance: number;
  /** For `em`. */
  readonly target?: TableColumn;
}

/** The limits of each column. `from` is all that follows FROM, with any WHERE. */
export async function findLimits(context: Context, from: string, binning: Binning): Promise<BinLimits[]> {
  const { engine } = context;
  const { method, columns, tolerance, target } = binning;
  const numbers = columns.map(({ column }) => numberSql(engine.dialect, column));
  context.progress('binning', 0);
  if (method === 'ewn') {
    return (await momentsOf(engine, from, numbers)).map((moments, at) => niceLimits(moments, columns[at].bins));
  }
  const ranges = await rangesOf(engine, from, numbers);
  if (method === 'ew') return ranges.map((range, at) => equalWidthLimits(range, columns[at].bins));
  const limits: BinLimits[] = [];
  for (const [at, sql] of numbers.entries()) {
    const { count, min, max } = ranges[at];
    if (min === max) limits.push([]);
    else if (method === 'em') limits.push(await limitsByEntropy(context, { from, sql, target }));
    else {
      const search = new EqualFrequencySearch(count, columns[at].bins, tolerance);
      await scanSortedValues(engine, { from, sql }, (batch) => search.add(batch));
      limits.push(search.limits());
    }
    context.progress('binning', (at + 1) / numbers.length);
  }
  return limits;
}

/** The engine sorts once, and each level of cuts reads the values again from a spool. */
async function limitsByEntropy(context: Context, source: Parameters<typeof scanSortedValues>[1]): Promise<BinLimits> {
  const spool = new Spool<SortedValues>();
  try {
    await scanSortedValues(context.engine, source, (batch) => spool.add(batch, 3 * batch.values.byteLength));
    return await leastEntropyLimits(spool, async () => {
      await setImmediate();
      throwIfCancelled(context.signal);
    });
  } finally {
    spool.close();
  }
}
