import { nodesOf, type Split, type TreeNode, valuesSentLeft } from '../../algorithms/tree/tree.js';
import { type Element, element } from '../../base/markup.js';
import { dataField, inputDataField, miningField, pmmlType, setPredicate } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import { predictionText, type TreeModel } from './model.js';
import { OPERATORS } from './store.js';

interface PmmlTree extends TreeModel {
  /** The text that replaces a missing value, for the indexes of the inputs that have one. */
  readonly replacements: ReadonlyMap<number, string>;
}

export const pmml: KindPmml<TreeModel>['pmml'] = (name, model) => {
  const replacements = replacementsOf(model);
  const fields = model.inputs.map((input, at) =>
    inputDataField(input, input.labels.concat(replacements.get(at) ?? [])),
  );
  return {
    fields: [...fields, dataField(model.target, model.classes)],
    element: treeModel(name, { ...model, replacements }),
  };
};

/**
 * Some consumers send a text that is not listed to the default child, as if it were missing, and it must go right.
 * So where an input's missing values ever go left, they become a listed value, and the default child is the right one.
 */
function replacementsOf({ root, inputs }: TreeModel): Map<number, string> {
  const splits = nodesOf(root).flatMap(({ branch }) => branch?.split ?? []);
  const atRisk = splits.filter(({ input, missingLeft }) => missingLeft && pmmlType(inputs[input]) === 'string');
  const unused = (text: string, labels: readonly string[]): string =>
    labels.includes(text) ? unused(`_${text}`, labels) : text;
  return new Map(
    [...new Set(atRisk.map(({ input }) => input))].map((at) => [at, unused('_missing_', inputs[at].labels)]),
  );
}

function treeModel(name: string, model: PmmlTree): Element {
  const attributes = {
    modelName: name,
    functionName: model.classes ? 'classification' : 'regression',
    missingValueStrategy: 'defaultChild',
    splitCharacteristic: 'binarySplit',
  };
  return element('TreeModel', attributes, [
    element('MiningSchema', {}, [
      ...model.inputs.map((input, at) => miningField(input, { missingValueReplacement: model.replacements.get(at) })),
      element('MiningField', { name: model.target.name, usageType: 'target' }),
    ]),
    nodeElement(model, model.root, element('True')),
  ]);
}

function nodeElement(model: PmmlTree, node: TreeNode, predicate: Element): Element {
  const { id, weight, branch, classWeights = [] } = node;
  const defaultsLeft = branch?.split.missingLeft && !model.replacements.has(branch.split.input);
  const defaultChild = (defaultsLeft ? branch?.left : branch?.right)?.id;
  const shares = classWeights.map((recordCount, k) =>
    element('ScoreDistribution', { value: model.classes?.[k], recordCount }),
  );
  const children = branch
    ? [branch.left, branch.right].map((child, side) =>
        nodeElement(model, child, predicateOf(model, branch.split, side)),
      )
    : [];
  const attributes = { id, score: predictionText(model, node), recordCount: weight, defaultChild };
  return element('Node', attributes, [predicate, ...shares, ...children]);
}

function predicateOf({ inputs, replacements }: PmmlTree, split: Split, side: number): Element {
  const input = inputs[split.input];
  if (split.kind === 'threshold') {
    const operator = OPERATORS.threshold[side];
    return element('SimplePredicate', { field: input.name, operator, value: split.threshold });
  }
  const values = valuesSentLeft(split).map((value) => input.labels[value]);
  return setPredicate(input, values.concat((split.missingLeft && replacements.get(split.input)) || []), side === 0);
}
