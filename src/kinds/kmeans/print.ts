import { EspalierError } from '../../base/errors.js';
import type { ResultSet, Value } from '../../engines/types.js';
import type { PrintRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import { KMEANS_LAYOUTS, type KmeansModel, PRINTED_TABLES } from './model.js';

export async function print(
  model: KmeansModel,
  { format, mode }: PrintRequest,
  source: ModelSource,
): Promise<string[] | ResultSet> {
  if (format === 'text') return sortedTable(model, source, PRINTED_TABLES[mode]);
  if (format === 'json') return JSON.stringify(kmeansAsJson(model), null, 2).split('\n');
  throw new EspalierError(
    'WRONG_MODEL_KIND',
    `format=${format}: Only a tree has that format. Use text or json, or espalier report.`,
  );
}

/** One of the model's tables, by cluster and then in the order of the inputs. */
async function sortedTable({ inputs }: KmeansModel, source: ModelSource, suffix: string): Promise<ResultSet> {
  const places = new Map<Value, number>(inputs.map(({ name }, place) => [name, place]));
  const rows = (await source.read(suffix)) as Value[][];
  rows.sort(([idA, a], [idB, b]) => Number(idA) - Number(idB) || (places.get(a) ?? 0) - (places.get(b) ?? 0));
  return { columns: KMEANS_LAYOUTS[suffix], rows };
}

function kmeansAsJson({ inputs, clusters, metric, transform }: KmeansModel): object {
  return {
    algorithm: 'Kmeans',
    distance: metric.distance,
    transform,
    clusters: clusters.map(({ centre, size, withinss }, index) => ({
      id: index + 1,
      size,
      withinss,
      center: Object.fromEntries(inputs.map(({ name }, input) => [name, centre[input]])),
    })),
  };
}
