// Which inputs some training row lacked. Scoring does not need it, but it spares readers a needless "or missing".

import { fieldRanges } from '../../columns/ranges.js';
import type { CountedRows } from '../../columns/read.js';

import type { Engine } from '../../engines/engine.js';
import type { ModelSource } from '../../models/model-tables.js';
import type { TrainingData } from '../../models/training-data.js';
import type { TreeModel } from './model.js';

/** In `_PARAMS`, a JSON array of names. Not every stored tree has it. */
const PARAM = 'inputswithmissing';

export async function hasMissingInEngine(
  engine: Engine,
  { table, inputs }: TrainingData,
  rows: CountedRows,
): Promise<boolean[]> {
  return (await fieldRanges(engine, table, rows.from, inputs)).map(({ count }) => count < rows.count);
}

export function missingInputsParam({ inputs }: TreeModel, hasMissing: readonly boolean[]): Record<string, string> {
  return { [PARAM]: JSON.stringify(inputs.filter((_, at) => hasMissing[at]).map(({ name }) => name)) };
}

/** The names of the inputs that no training row lacked, if `_PARAMS` or the statistics of the root tell. */
export async function completeInputs({ inputs }: TreeModel, source: ModelSource): Promise<Set<string> | undefined> {
  const lacked = namesIn(source.params.get(PARAM));
  if (lacked) return new Set(inputs.map(({ name }) => name).filter((name) => !lacked.includes(name)));
  if (!source.has('COLUMN_STATISTICS')) return undefined;
  const rows = await source.read('COLUMN_STATISTICS');
  const complete = rows.filter(([id, , , , , , , , , missing]) => String(id) === '1' && String(missing) === '0');
  return new Set(complete.map(([, name]) => String(name)));
}

function namesIn(json = ''): unknown[] | undefined {
  try {
    const names: unknown = JSON.parse(json);
    return Array.isArray(names) ? names : undefined;
  } catch {
    return undefined;
  }
}
