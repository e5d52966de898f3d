// Writing the contributions for a table's rows, in memory that does not grow with it.

import { throwIfCancelled } from '../../base/errors.js';
import { Spool } from '../../base/spool.js';
import type { AppendableOutput } from '../../columns/append.js';
import { scanBatches } from '../../columns/batches.js';
import { fromTable, type Table } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { type Cell, type TableColumn, VARCHAR } from '../../engines/types.js';
import { idTransport, ScorerInputs } from '../batch-scoring.js';
import type { RowExplainer } from '../kind.js';
import { whileExplaining } from './choice.js';
import { type ContributionBatch, largest, rowNames } from './rows.js';
import { writeContributionTable } from './write.js';

interface InputBatch {
  readonly ids: ArrayLike<Cell>;
  readonly columns: readonly Float64Array[];
}

/** All rows are read first. A scan cannot wait for other threads, and work on this one could not be cancelled. */
export async function writeContributions(
  context: Context,
  explainer: RowExplainer,
  { table, id, count }: { readonly table: Table; readonly id: TableColumn; readonly count: number },
  output: AppendableOutput,
  top = Number.POSITIVE_INFINITY,
): Promise<void> {
  const { engine } = context;
  const from = fromTable(engine.dialect, table);
  const inputs = new ScorerInputs(engine, explainer, table);
  const { ids, column: idColumn } = await idTransport(engine, { from, id });
  const named = explainer.inputs.slice(explainer.keyCount);
  const hasRest = top < named.length;
  const idBytes = idColumn.type === VARCHAR ? 64 : 8;
  const [read, explained] = [new Spool<InputBatch>(), new Spool<ContributionBatch>()];
  try {
    await scanBatches(engine, inputs.sorted(from), [ids, ...inputs.columns], (size) => {
      const columns = inputs.take(size).map((column) => column.slice(0, size));
      read.add({ ids: ids.values.slice(0, size), columns }, size * (idBytes + 8 * columns.length));
    });
    await whileExplaining(context, explainer, count, async (explain) => {
      let done = 0;
      for (const { ids, columns } of read) {
        const all: ContributionBatch = { ids, values: await explain(columns, ids.length) };
        const batch = hasRest ? largest(all, top) : all;
        explained.add(batch, ids.length * idBytes + batch.values.byteLength + (batch.places?.byteLength ?? 0));
        done += ids.length;
        context.progress('explaining', done / count);
        await new Promise(setImmediate);
        throwIfCancelled(context.signal);
      }
    });
    context.progress('writing');
    await writeContributionTable(engine, output, {
      id: idColumn,
      names: rowNames(engine, named, hasRest),
      batches: explained,
      isRegular: !hasRest && !explainer.keyCount,
    });
  } finally {
    read.close();
    explained.close();
  }
}
