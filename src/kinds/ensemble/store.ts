// In the tables, trees, nodes and classes are numbered from 1.
import { countNodes, depthOf, hasScoreForEachClass } from '../../algorithms/ensemble/ensemble.js';
import type { Cell } from '../../engines/types.js';
import type { FitDetails, ModelTables } from '../../models/kind.js';
import { usageCells } from '../../models/model-columns.js';
import { targetParams } from '../../models/target.js';
import { algorithmOfEnsemble, ENSEMBLE_ALGORITHMS, type EnsembleModel } from './model.js';
import { originParams } from './origin.js';

export function toTables(model: EnsembleModel, details: FitDetails): ModelTables {
  const { ensemble, classes, inputs, columns } = model;
  const { trees, base, averages, link } = ensemble;
  const { miningFunction } = ENSEMBLE_ALGORITHMS[algorithmOfEnsemble(model)];
  const depth = trees.reduce((deepest, tree) => Math.max(deepest, depthOf(tree)), 1);
  const importances = new Map(inputs.map(({ name, importance }) => [name, importance]));
  const hasOneScore = base.length === 1;
  const tables: Record<string, Iterable<readonly Cell[]>> = {
    MODEL: [
      [
        miningFunction,
        trees.length,
        countNodes(trees),
        depth,
        averages ? 'mean' : 'sum',
        link,
        hasOneScore ? base[0] : null,
      ],
    ],
    COLUMNS: columns.map((column) => [...usageCells(column), importances.get(column.name) ?? null]),
    NODES: nodeRows(model),
    VALUES: inputs.flatMap(({ name, labels }) => labels.map((label) => [name, label])),
    HISTORY: details.HISTORY ?? [],
  };
  if (classes) tables.CLASSES = classes.map((label, k) => [k + 1, label, hasOneScore ? null : base[k]]);
  if (classes && averages) tables.SHARES = shareRows(model);
  return { tables, params: new Map([...targetParams(model), ...originParams(model)]) };
}

function* nodeRows({ ensemble, inputs }: EnsembleModel): Generator<Cell[]> {
  const { trees, link, leafWidth } = ensemble;
  for (const [at, { output, left, input, threshold, missingLeft, sets, size, values }] of trees.entries()) {
    const classId = hasScoreForEachClass(link) ? output + 1 : null;
    for (let node = 0; node < left.length; node++) {
      const value = leafWidth === 1 ? values[node] : null;
      const child = left[node] + 1;
      if (child === 1) {
        yield [at + 1, node + 1, classId, null, null, null, null, null, null, size[node], value];
        continue;
      }
      const { name, nominal, labels } = inputs[input[node]];
      const set = nominal ? JSON.stringify(sets.get(node)?.map((member) => labels[member])) : null;
      const atMost = nominal ? null : threshold[node];
      yield [
        at + 1,
        node + 1,
        classId,
        name,
        atMost,
        set,
        child,
        child + 1,
        child + 1 - missingLeft[node],
        size[node],
        value,
      ];
    }
  }
}

/** Only leaves have rows, and only for the classes that occur in them. With two classes, `_NODES` says it all. */
function* shareRows({ ensemble: { trees, leafWidth } }: EnsembleModel): Generator<Cell[]> {
  if (leafWidth === 1) return;
  for (const [at, { left, values }] of trees.entries()) {
    for (let node = 0; node < left.length; node++) {
      for (let k = 0; k < leafWidth && left[node] === 0; k++) {
        if (values[node * leafWidth + k] !== 0) yield [at + 1, node + 1, k + 1, values[node * leafWidth + k]];
      }
    }
  }
}
