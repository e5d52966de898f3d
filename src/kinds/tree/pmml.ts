import type { Split, TreeNode } from '../../algorithms/tree/tree.js';
import { type Element, element } from '../../base/markup.js';
import { dataField, pmmlArray, pmmlType } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import { predictionText, type TreeModel } from './model.js';
import { OPERATORS } from './store.js';

export const pmml: KindPmml<TreeModel>['pmml'] = (name, model) => ({
  fields: [...model.inputs.map((input) => dataField(input)), dataField(model.target, model.classes)],
  element: treeModel(name, model),
});

function treeModel(name: string, model: TreeModel): Element {
  const attributes = {
    modelName: name,
    functionName: model.classes ? 'classification' : 'regression',
    missingValueStrategy: 'defaultChild',
    splitCharacteristic: 'binarySplit',
  };
  return element('TreeModel', attributes, [
    element('MiningSchema', {}, [
      ...model.inputs.map((input) => element('MiningField', { name: input.name })),
      element('MiningField', { name: model.target.name, usageType: 'target' }),
    ]),
    nodeElement(model, model.root, element('True')),
  ]);
}

function nodeElement(model: TreeModel, node: TreeNode, predicate: Element): Element {
  const { id, weight, branch, classWeights = [] } = node;
  const defaultChild = branch && (branch.split.missingLeft ? branch.left : branch.right).id;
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

function predicateOf({ inputs }: TreeModel, split: Split, side: number): Element {
  const input = inputs[split.input];
  const [field, operator] = [input.name, OPERATORS[split.kind][side]];
  if (split.kind === 'subset') {
    const values = split.values.map((value) => input.labels[value]);
    return element('SimpleSetPredicate', { field, booleanOperator: operator }, [pmmlArray(values, pmmlType(input))]);
  }
  const value = split.kind === 'value' ? input.labels[split.value] : split.threshold;
  return element('SimplePredicate', { field, operator, value });
}
