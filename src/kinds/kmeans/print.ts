import type { Engine } from '../../engines/engine.js';
import type { ResultSet, Value } from '../../engines/types.js';
import { ALGORITHMS } from '../../models/layouts.js';
import { readModelTable, type StoredModel } from '../../models/stored-model.js';
import { loadKmeans } from './load.js';

/** The table that each mode shows. */
export const PRINTED_TABLES = { clusters: 'CLUSTERS', centers: 'CENTERS', statistics: 'COLUMN_STATISTICS' } as const;

/** One of the model's tables, by cluster and then in the order of the inputs. */
export async function printKmeans(
  engine: Engine,
  stored: StoredModel,
  mode: keyof typeof PRINTED_TABLES,
): Promise<ResultSet> {
  const suffix = PRINTED_TABLES[mode];
  const { inputs } = await loadKmeans(engine, stored);
  const places = new Map<Value, number>(inputs.map(({ name }, place) => [name, place]));
  const rows = (await readModelTable(engine, stored, suffix)) as Value[][];
  rows.sort(([idA, a], [idB, b]) => Number(idA) - Number(idB) || (places.get(a) ?? 0) - (places.get(b) ?? 0));
  return { columns: ALGORITHMS.Kmeans.layouts[suffix], rows };
}
