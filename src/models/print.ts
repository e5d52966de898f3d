import { EspalierError } from '../base/errors.js';
import type { AnyModel } from './any-model.js';
import type { KmeansModel } from './kmeans/model.js';
import { treeAsDot, treeAsJson, treeAsRules, treeAsText } from './tree/print.js';

export const PRINT_FORMATS = ['text', 'rules', 'dot', 'json'] as const;

/** The lines of a tree in any format, or of k-means as JSON. */
export async function printLines(model: AnyModel, format: (typeof PRINT_FORMATS)[number]): Promise<string[]> {
  if (format === 'json')
    return JSON.stringify('root' in model ? treeAsJson(model) : kmeansAsJson(model), null, 2).split('\n');
  if (!('root' in model)) {
    throw new EspalierError(
      'WRONG_MODEL_KIND',
      `format=${format}: Only a tree has that format. Use text or json, or espalier report.`,
    );
  }
  return { text: treeAsText, rules: treeAsRules, dot: treeAsDot }[format](model);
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
