import { hasScoreForEachClass, LINKS, type LinkFunction } from '../../algorithms/ensemble/ensemble.js';
import { LIMITS } from '../../base/limits.js';
import { labelOrder } from '../../columns/labels.js';
import { checkedLabel, type ModelColumn } from '../../models/model-columns.js';
import { damaged, type ModelSource, storedNumber } from '../../models/model-tables.js';
import { checkTargetType, readColumnsAndTarget } from '../../models/target.js';
import {
  ENSEMBLE_ALGORITHMS,
  type EnsembleAlgorithm,
  type EnsembleInput,
  type EnsembleModel,
  isForest,
} from './model.js';
import { NodeReader } from './node-reader.js';
import { originOf, withReadings } from './origin.js';

export async function fromTables(source: ModelSource): Promise<EnsembleModel> {
  const described = await readColumnsAndTarget(source);
  checkTargetType(source, described);
  const [summary, ...more] = await source.read('MODEL');
  if (!summary || more.length > 0) throw damaged(source, '_MODEL does not have exactly one row');
  const [, treeCount, nodeCount, , combine, linkName, onlyBase] = summary;
  const averages = isForest(source.algorithm);
  const classifies = ENSEMBLE_ALGORITHMS[source.algorithm as EnsembleAlgorithm].miningFunction === 'classification';
  const classRows = classifies ? await readClasses(source, described.target) : undefined;
  const origin = originOf(source);
  const suitable = averages ? ['identity'] : linksOfBoosting(classRows?.length, origin !== undefined);
  const link = LINKS.find((known) => known === linkName && suitable.includes(known));
  if (!link || combine !== (averages ? 'mean' : 'sum'))
    throw damaged(source, 'LINK or COMBINE in _MODEL does not suit its algorithm');

  const hasOneScore = !hasScoreForEachClass(link) && (classRows?.length ?? 0) <= 2;
  const base = classRows && !hasOneScore ? classRows.map(({ base }) => base) : [onlyBase];
  const inputs = withReadings(source, await readInputs(source, described.columns));
  const shape = {
    base: base.map((cell) => storedNumber(source, cell, 'BASE')),
    averages,
    link,
    leafWidth: averages ? base.length : 1,
  };
  const nodes = await source.readColumns('NODES');
  if (nodes.length !== Number(nodeCount)) throw damaged(source, '_NODES does not have as many rows as _MODEL says');
  const reader = new NodeReader(source, nodes, inputs, shape, storedNumber(source, treeCount, 'NUMTREES', 1));
  if (shape.leafWidth > 1) reader.readShares(await source.readColumns('SHARES'));
  return {
    ...described,
    classes: classRows?.map(({ label }) => label),
    inputs,
    ensemble: { ...shape, trees: reader.trees },
    ...(origin && { origin }),
  };
}

function linksOfBoosting(classCount: number | undefined, isImported: boolean): LinkFunction[] {
  if (classCount === undefined)
    return isImported ? ['identity', 'log', 'logit', 'softplus', 'sqrt'] : ['identity', 'log'];
  if (classCount === 2) return isImported ? ['logit', 'logits', 'hinge'] : ['logit'];
  return isImported ? ['softmax', 'logits'] : ['softmax'];
}

async function readClasses(
  source: ModelSource,
  target: ModelColumn,
): Promise<{ label: string; base: number | null }[]> {
  const rows = (await source.read('CLASSES')).toSorted(([a], [b]) => Number(a) - Number(b));
  const labels = new Set(rows.map(([, label]) => label));
  if (rows.length < 2 || rows.length > LIMITS.classes || labels.size < rows.length) {
    throw damaged(source, '_CLASSES has too few, too many or repeated classes');
  }
  return rows.map(([id, label, base], k) => {
    if (Number(id) !== k + 1) throw damaged(source, '_CLASSES is not numbered from 1');
    return { label: checkedLabel(source, target, label), base: base === null ? null : Number(base) };
  });
}

async function readInputs(source: ModelSource, columns: readonly ModelColumn[]): Promise<EnsembleInput[]> {
  const importances = new Map((await source.read('COLUMNS')).map((row) => [row[0], Number(row[5])]));
  const active = columns.filter(({ usage }) => usage === 'active');
  const inputs = active.map((column) => ({
    ...column,
    labels: [] as string[],
    importance: importances.get(column.name) || 0,
  }));
  const byName = new Map<unknown, (typeof inputs)[number]>(inputs.map((input) => [input.name, input]));
  if (byName.size < inputs.length) throw damaged(source, '_COLUMNS repeats a name');
  for (const [name, label] of await source.read('VALUES')) {
    const input = byName.get(name);
    if (!input?.nominal) throw damaged(source, `_VALUES names ${name}, which is no nominal input`);
    input.labels.push(checkedLabel(source, input, label));
  }
  for (const { labels, type } of inputs) labels.sort(labelOrder(type));
  return inputs;
}
