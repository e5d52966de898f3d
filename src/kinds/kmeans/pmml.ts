// PMML's centres are numbers and its distances plain, so each input is first derived into the space that we measure in.

import { Space } from '../../algorithms/kmeans/space.js';
import { type Element, element } from '../../base/markup.js';
import { freeName, inputDataField, miningField, pmmlArray } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import type { KmeansModel } from './model.js';

const constant = (value: number): Element => element('Constant', { dataType: 'double' }, [String(value)]);
const reference = (field: string): Element => element('FieldRef', { field });
const apply = (name: string, ...operands: Element[]): Element => element('Apply', { function: name }, operands);

export const pmml: KindPmml<KmeansModel>['pmml'] = (name, model) => ({
  fields: model.inputs.map((input, at) => inputDataField(input, centreLabels(model, at))),
  element: clusteringModel(name, model),
});

function centreLabels({ clusters }: KmeansModel, input: number): string[] {
  return [...new Set(clusters.map(({ centre }) => String(centre[input])))];
}

function clusteringModel(name: string, model: KmeansModel): Element {
  const { inputs, metric, clusters, columns } = model;
  const space = new Space(metric);
  const { scalings, nominalInputs, whitening } = space;
  const derived: Element[] = [];
  const derive = (wanted: string, expression: Element): string => {
    const field = freeName(wanted, columns);
    derived.push(element('DerivedField', { name: field, optype: 'continuous', dataType: 'double' }, [expression]));
    return field;
  };

  const scaled = scalings.map(({ input, origin, factor }) =>
    derive(
      `scaled(${inputs[input].name})`,
      apply('*', apply('-', reference(inputs[input].name), constant(origin)), constant(factor)),
    ),
  );
  const measured =
    whitening?.map((row, axis) =>
      derive(
        `whitened(${axis + 1})`,
        apply('sum', ...row.map((entry, at) => apply('*', reference(scaled[at]), constant(entry)))),
      ),
    ) ?? scaled;
  const fields = measured.map((field) => element('ClusteringField', { field, compareFunction: 'absDiff' }));

  // A value is coded by the first centre that has it, and as 0 if none does.
  // It stands in an attribute, since consumers strip quotes, blanks and backslashes from a Constant.
  const codes = nominalInputs.map((input) => {
    const labels = centreLabels(model, input);
    const column = inputs[input];
    const terms = labels.map((value, at) =>
      apply('*', element('NormDiscrete', { field: column.name, value }), constant(at + 1)),
    );
    const field = derive(`code(${column.name})`, apply('sum', ...terms));
    fields.push(
      element('ClusteringField', { field, compareFunction: 'delta', fieldWeight: metric.axes[input].weight }),
    );
    return { input, labels };
  });

  // With a missing input, Mahalanobis distance needs another matrix, which PMML has no place for.
  const missingValueTreatment = whitening ? 'returnInvalid' : undefined;
  const attributes = {
    modelName: name,
    functionName: 'clustering',
    modelClass: 'centerBased',
    numberOfClusters: clusters.length,
  };
  return element('ClusteringModel', attributes, [
    element(
      'MiningSchema',
      {},
      inputs.map((input) => miningField(input, { missingValueTreatment })),
    ),
    element('LocalTransformations', {}, derived),
    element('ComparisonMeasure', { kind: 'distance' }, [element(space.geometry.squared ? 'euclidean' : 'cityBlock')]),
    ...fields,
    ...clusters.map(({ centre, size }, index) => {
      const coded = codes.map(({ input, labels }) => labels.indexOf(String(centre[input])) + 1);
      return element('Cluster', { id: index + 1, size }, [pmmlArray([...space.numbersOf(centre), ...coded], 'double')]);
    }),
  ]);
}
