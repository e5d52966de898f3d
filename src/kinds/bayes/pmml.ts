// PMML's NaiveBayesModel has one stand-in for every zero count, and ours differs by input and class. The same
// probabilities come from a softmax over sums of logarithms, so that is what we write.
import { type Element, element } from '../../base/markup.js';
import { dataField, freeName, inputDataField, miningField, pmmlType } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import { logTermsOf } from './likelihoods.js';
import type { BayesInput, BayesModel } from './model.js';

export const pmml: KindPmml<BayesModel>['pmml'] = (modelName, model) => {
  const { classes, target, columns } = model;
  const { priors, inputs, terms } = logTermsOf(model);
  const names = inputs.map((_, at) => freeName(`place${at + 1}`, columns));
  const places = inputs.map((input, at) =>
    element('DerivedField', { name: names[at], optype: 'categorical', dataType: 'integer' }, [placeOf(input)]),
  );
  const tables = classes.map((targetCategory, k) =>
    element(
      'RegressionTable',
      { intercept: priors[k], targetCategory },
      names.flatMap((name, at) =>
        terms[at][k].map((coefficient, value) => element('CategoricalPredictor', { name, value, coefficient })),
      ),
    ),
  );
  const attributes = { modelName, functionName: 'classification', algorithmName: 'Naive Bayes' };
  return {
    fields: [...inputs.map((input) => inputDataField(input, input.labels)), dataField(target, classes)],
    element: element('RegressionModel', { ...attributes, normalizationMethod: 'softmax' }, [
      element('MiningSchema', {}, [
        ...inputs.map((input) => miningField(input)),
        element('MiningField', { name: target.name, usageType: 'target' }),
      ]),
      element('LocalTransformations', {}, places),
      ...tables,
    ]),
  };
};

/** The place of the input's value, from 1, or 0 if it is missing or unseen. */
function placeOf(input: BayesInput): Element {
  const { name: field, nominal, labels, limits } = input;
  const otherwise = { mapMissingTo: 0, defaultValue: 0, dataType: 'integer' };
  if (nominal && pmmlType(input) === 'string') {
    const rows = labels.map((label, at) =>
      element('row', {}, [element('value', {}, [label]), element('place', {}, [String(at + 1)])]),
    );
    return element('MapValues', { outputColumn: 'place', ...otherwise }, [
      element('FieldColumnPair', { field, column: 'value' }),
      element('InlineTable', {}, rows),
    ]);
  }
  if (nominal && pmmlType(input) === 'boolean') return sumOfMatches(input);
  const intervals = nominal
    ? labels.map((label) => ({ closure: 'closedClosed', leftMargin: label, rightMargin: label }))
    : [...limits, Number.MAX_VALUE].map((rightMargin, at) => ({
        closure: 'openClosed',
        leftMargin: limits[at - 1],
        rightMargin,
      }));
  const bins = intervals.map((interval, at) =>
    element('DiscretizeBin', { binValue: at + 1 }, [element('Interval', interval)]),
  );
  return element('Discretize', { field, ...otherwise }, bins);
}

function sumOfMatches({ name: field, labels }: BayesInput): Element {
  const terms = labels.map((value, at) =>
    element('Apply', { function: '*' }, [
      element('NormDiscrete', { field, value, mapMissingTo: 0 }),
      element('Constant', { dataType: 'integer' }, [String(at + 1)]),
    ]),
  );
  return element('Apply', { function: 'sum' }, terms);
}
