import { countNodes, depthOf } from '../../algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { counted, listOf, rounded } from '../../base/wording.js';
import type { ResultSet, Value } from '../../engines/types.js';
import type { PrintRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import { labelText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import { algorithmOfEnsemble, ENSEMBLE_LAYOUTS, type EnsembleModel } from './model.js';

export { printTree } from './print-tree.js';

const MOST_INPUTS_SHOWN = 20;
const LONGEST_BAR = 30;

export async function print(
  model: EnsembleModel,
  { format, mode }: PrintRequest,
  source: ModelSource,
): Promise<string[] | ResultSet> {
  if (format !== 'text' && format !== 'json') {
    const way = format === 'svg' ? 'tree=1, format=dot' : 'tree=1';
    throw new EspalierError(
      'WRONG_MODEL_KIND',
      `format=${format}: An ensemble as a whole has text and json. Show one of its trees, as with ${way}.`,
    );
  }
  const history = ((await source.read('HISTORY')) as Value[][]).toSorted(([a], [b]) => Number(a) - Number(b));
  if (mode === 'history' && format === 'text') return { columns: ENSEMBLE_LAYOUTS.HISTORY, rows: history };
  const summary = summaryOf(model);
  if (format === 'text') return summaryAsText(model, summary);
  const rounds = history.map(([round, trainLoss, validLoss]) => ({ round: Number(round), trainLoss, validLoss }));
  return JSON.stringify({ ...summary, history: rounds }, null, 2).split('\n');
}

function summaryOf(model: EnsembleModel) {
  const { trees, averages, link, base } = model.ensemble;
  return {
    algorithm: algorithmOfEnsemble(model),
    ...model.origin,
    target: model.target.name,
    classes: model.classes,
    trees: trees.length,
    nodes: countNodes(trees),
    depth: trees.reduce((deepest, tree) => Math.max(deepest, depthOf(tree)), 1),
    combine: averages ? 'mean' : 'sum',
    link,
    base,
    inputs: model.inputs
      .map(({ name, importance }) => ({ name, importance }))
      .sort((a, b) => b.importance - a.importance),
  };
}

function summaryAsText({ target, classes, origin }: EnsembleModel, summary: ReturnType<typeof summaryOf>): string[] {
  const { algorithm, trees, nodes, depth, inputs } = summary;
  const among = classes
    ? `: ${listOf(
        classes.map((label) => labelText(target, label)),
        'or',
      )}`
    : '';
  const shown = inputs.filter(({ importance }) => importance > 0).slice(0, MOST_INPUTS_SHOWN);
  const width = Math.max(...shown.map(({ name }) => showIdentifier(name).length));
  const bars = shown.map(({ name, importance }) => {
    const bar = '#'.repeat(Math.round(LONGEST_BAR * (importance / shown[0].importance) || 0));
    return `  ${showIdentifier(name).padEnd(width)} ${(100 * importance).toFixed(1).padStart(5)}% ${bar}`.trimEnd();
  });
  const others = inputs.slice(shown.length);
  const rest = rounded(100 * sum(others.map(({ importance }) => importance)), 2);
  return [
    `${algorithm} for ${showIdentifier(target.name)}${among}`,
    `${counted(trees, 'tree')} of up to ${counted(depth, 'level')}, with ${counted(nodes, 'node')}`,
    ...(origin ? [`Imported from ${origin.library}, with the objective ${origin.objective}`] : []),
    ...(shown.length > 0 ? ['Importance, as the share of the gain of all splits:', ...bars] : []),
    ...(shown.length > 0 && others.length > 0 ? [`  and ${counted(others.length, 'more input')} with ${rest}%`] : []),
  ];
}
