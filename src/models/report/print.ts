import { EspalierError } from '../../base/errors.js';
import { xmlLines } from '../../base/markup.js';
import type { KmeansModel } from '../../kinds/kmeans/model.js';
import { treeAsDot, treeAsJson, treeAsRules, treeAsText } from '../../kinds/tree/print.js';
import type { AnyModel } from '../any-model.js';
import { Diagram } from './diagram.js';

export type PrintFormat = 'text' | 'rules' | 'dot' | 'svg' | 'json';

/** The lines of a tree in any format, or of k-means as JSON. */
export function printLines(model: AnyModel, format: PrintFormat): string[] {
  if (format === 'json')
    return JSON.stringify('root' in model ? treeAsJson(model) : kmeansAsJson(model), null, 2).split('\n');
  if (!('root' in model)) {
    throw new EspalierError(
      'WRONG_MODEL_KIND',
      `format=${format}: Only a tree has that format. Use text or json, or espalier report.`,
    );
  }
  if (format === 'svg') return [...xmlLines(new Diagram(model).svg())];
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
