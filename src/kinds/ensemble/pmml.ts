import { countNodes, type EnsembleTree, inputsSplitOn, type LinkFunction } from '../../algorithms/ensemble/ensemble.js';
import { EspalierError } from '../../base/errors.js';
import { enforceLimit } from '../../base/limits.js';
import { type Element, element } from '../../base/markup.js';
import { dataField, freeName, inputDataField, miningField, setPredicate } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import { likeliest } from '../../models/predictions.js';
import { showIdentifier } from '../../sql/names.js';
import { type EnsembleModel, forestOutcome, listedValues } from './model.js';

/** Such a document has about 200 MB. */
const MOST_ELEMENTS = 2_000_000;

const NORMALIZATIONS: Readonly<Partial<Record<LinkFunction, string>>> = {
  identity: 'none',
  log: 'exp',
  logit: 'logit',
  softmax: 'softmax',
};

const ALWAYS = element('True');

export const pmml: KindPmml<EnsembleModel>['pmml'] = (modelName, model) => {
  const { ensemble, classes, inputs, target } = model;
  requireExpressible(model);
  const averagesShares = ensemble.averages && classes !== undefined;
  enforceLimit(
    countNodes(ensemble.trees) * (2 + (averagesShares ? classes.length / 2 : 0)),
    MOST_ELEMENTS,
    'elements in the PMML document',
    'Use a smaller model, or move it with EXPORT_MODEL.',
  );
  const functionName = classes ? 'classification' : 'regression';
  const segments = averagesShares
    ? segmentation(
        'average',
        ensemble.trees.map((tree) => treeModel(model, tree, true)),
      )
    : chainOfScores(model);
  return {
    fields: [...inputs.map((input) => inputDataField(input, input.labels)), dataField(target, classes)],
    element: element('MiningModel', { modelName, functionName }, [schemaOf(model, inputFields(model), true), segments]),
  };
};

function requireExpressible({ ensemble, inputs, origin }: EnsembleModel): void {
  const withoutZero = inputs.find(({ reading }) => reading === 'nonzero');
  const obstacle = !NORMALIZATIONS[ensemble.link]
    ? `has the objective ${origin?.objective}`
    : withoutZero && `takes zeros in ${showIdentifier(withoutZero.name)} as missing`;
  if (!obstacle) return;
  throw new EspalierError(
    'NOT_SUPPORTED',
    `The model ${obstacle}, which EXPORT_PMML cannot write. Use EXPORT_SQL or EXPORT_MODEL.`,
  );
}

const inputFields = ({ inputs }: EnsembleModel): Element[] => inputs.map((input) => miningField(input));

function schemaOf({ target }: EnsembleModel, fields: readonly Element[], hasTarget: boolean): Element {
  const targets = hasTarget ? [element('MiningField', { name: target.name, usageType: 'target' })] : [];
  return element('MiningSchema', {}, [...fields, ...targets]);
}

function segmentation(multipleModelMethod: string, models: readonly Element[]): Element {
  const segments = models.map((model, at) => element('Segment', { id: at + 1 }, [ALWAYS, model]));
  return element('Segmentation', { multipleModelMethod }, segments);
}

/** A model for each score, which combines its trees, and then a regression that adds the base and applies the link. */
function chainOfScores(model: EnsembleModel): Element {
  const { ensemble, classes, columns } = model;
  const { trees, base, averages, link } = ensemble;
  const names = base.map((_, output) => freeName(`score${output + 1}`, columns));
  const scores = names.map((name, output) => {
    const attributes = {
      name,
      optype: 'continuous',
      dataType: 'double',
      feature: 'predictedValue',
      isFinalResult: false,
    };
    const own = trees.filter((tree) => tree.output === output).map((tree) => treeModel(model, tree, false));
    return element('MiningModel', { functionName: 'regression' }, [
      schemaOf(model, inputFields(model), false),
      element('Output', {}, [element('OutputField', attributes)]),
      segmentation(averages ? 'average' : 'sum', own),
    ]);
  });
  const tables = names.map((name, output) =>
    element('RegressionTable', { intercept: base[output], targetCategory: classes?.[link === 'logit' ? 1 : output] }, [
      element('NumericPredictor', { name, coefficient: 1 }),
    ]),
  );
  if (classes && link === 'logit')
    tables.push(element('RegressionTable', { intercept: 0, targetCategory: classes?.[0] }));
  const attributes = {
    functionName: classes ? 'classification' : 'regression',
    normalizationMethod: NORMALIZATIONS[link],
  };
  const schema = schemaOf(
    model,
    names.map((name) => element('MiningField', { name })),
    true,
  );
  return segmentation('modelChain', [...scores, element('RegressionModel', attributes, [schema, ...tables])]);
}

function treeModel(model: EnsembleModel, tree: EnsembleTree, classifies: boolean): Element {
  const { left, missingLeft, size, values } = tree;
  const { inputs, classes = [] } = model;
  const nodeElement = (node: number, predicate: Element): Element => {
    const child = left[node];
    const attributes = { id: node + 1, recordCount: size[node] };
    if (child > 0) {
      const children = [0, 1].map((side) => nodeElement(child + side, predicateOf(model, tree, node, side)));
      return element('Node', { ...attributes, defaultChild: child + 2 - missingLeft[node] }, [predicate, ...children]);
    }
    if (!classifies) return element('Node', { ...attributes, score: values[node] }, [predicate]);
    const shares = forestOutcome(model, tree, node);
    const distribution = shares.map((probability, k) =>
      element('ScoreDistribution', { value: classes[k], recordCount: probability * size[node], probability }),
    );
    return element('Node', { ...attributes, score: classes[likeliest(shares, 0, shares.length)] }, [
      predicate,
      ...distribution,
    ]);
  };
  const attributes = {
    functionName: classifies ? 'classification' : 'regression',
    missingValueStrategy: 'defaultChild',
    splitCharacteristic: 'binarySplit',
  };
  const tested = inputsSplitOn([tree]).map((input) => miningField(inputs[input]));
  // A schema needs a field, even where a tree is a single leaf.
  const fields = tested.length > 0 ? tested : inputFields(model).slice(0, 1);
  return element('TreeModel', attributes, [schemaOf(model, fields, classifies), nodeElement(0, ALWAYS)]);
}

function predicateOf({ inputs }: EnsembleModel, tree: EnsembleTree, node: number, side: number): Element {
  const input = inputs[tree.input[node]];
  const members = tree.sets.get(node);
  if (members) {
    const { labels, goLeft } = listedValues(input, members);
    if (labels.length === 0)
      return element('SimplePredicate', { field: input.name, operator: side === 0 ? 'isNotMissing' : 'isMissing' });
    return setPredicate(input, labels, goLeft === (side === 0));
  }
  const operator = side === 0 ? 'lessOrEqual' : 'greaterThan';
  return element('SimplePredicate', { field: input.name, operator, value: tree.threshold[node] });
}
