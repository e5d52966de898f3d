import type { LinkName } from '../../algorithms/linear/names.js';
import { type Element, element } from '../../base/markup.js';
import { dataField, freeName, miningField } from '../../models/exchange/pmml.js';
import type { KindPmml } from '../../models/kind.js';
import { formulaOf, givesProbability } from './formula.js';
import { inverseLinkOf } from './inverse-links.js';
import type { LinearModel, TermFactor } from './model.js';

/** The links that a RegressionModel has by name. The others are spelled out. */
const NORMALIZATIONS: Partial<Record<LinkName, string>> = {
  logit: 'logit',
  canbinom: 'logit',
  probit: 'probit',
  gaussit: 'probit',
  cloglog: 'cloglog',
  loglog: 'loglog',
  cauchit: 'cauchit',
};

type ApplyArgument = Element | number;

const apply = (name: string, ...operands: ApplyArgument[]): Element =>
  element(
    'Apply',
    { function: name },
    operands.map((each) =>
      typeof each === 'number' ? element('Constant', { dataType: 'double' }, [String(each)]) : each,
    ),
  );
const fieldRef = (field: string): Element => element('FieldRef', { field });
const derived = (name: string, content: Element): Element =>
  element('DerivedField', { name, optype: 'continuous', dataType: 'double' }, [content]);

export const pmml: KindPmml<LinearModel>['pmml'] = (modelName, model) => {
  const { inputs, terms, target, classes, family, link } = model;
  const used = formulaOf(model).used.map((input) => inputs[input]);
  const { fields, nameOf } = factorFields(model);
  const named =
    family === 'multinomial'
      ? 'softmax'
      : classes
        ? NORMALIZATIONS[link]
        : family === 'binomial'
          ? undefined
          : { identity: 'none', log: 'exp' }[link as string];
  const categoryOf = (output: number) => ({ targetCategory: classes?.[output + 1] });
  const tables = model.coefficients.map((coefficients, output) => {
    const intercept = coefficients[terms.findIndex((term) => term.length === 0)]?.value ?? 0;
    const others = terms.flatMap((term, at) =>
      term.length > 0 ? { names: term.map(nameOf), coefficient: coefficients[at].value } : [],
    );
    if (named) return element('RegressionTable', { intercept, ...categoryOf(output) }, predictors(others));
    const [score, mean] = ['score', 'mean'].map((name) => freeName(name, model.columns));
    const products = others.map(({ names, coefficient }) => apply('product', coefficient, ...names.map(fieldRef)));
    fields.push(derived(score, apply('sum', 0, intercept, ...products)), derived(mean, meanOf(model, fieldRef(score))));
    return element(
      'RegressionTable',
      { intercept: 0, ...categoryOf(output) },
      predictors([{ names: [mean], coefficient: 1 }]),
    );
  });
  if (classes) tables.push(element('RegressionTable', { intercept: 0, targetCategory: classes[0] }));
  const schema = element('MiningSchema', {}, [
    ...used.map((input) =>
      miningField(
        input,
        input.nominal
          ? { invalidValueTreatment: 'asMissing' }
          : { missingValueReplacement: input.mean, missingValueTreatment: 'asMean' },
      ),
    ),
    element('MiningField', { name: target.name, usageType: 'target' }),
  ]);
  const attributes = {
    modelName,
    functionName: classes ? 'classification' : 'regression',
    normalizationMethod: named ?? 'none',
  };
  return {
    fields: [
      ...used.map((input) => dataField(input, input.labels)),
      dataField({ ...target, nominal: classes !== undefined }, classes),
    ],
    element: element('RegressionModel', attributes, [
      schema,
      ...(fields.length > 0 ? [element('LocalTransformations', {}, fields)] : []),
      ...tables,
    ]),
  };
};

/** The schema wants the single fields first. */
function predictors(terms: readonly { names: string[]; coefficient: number }[]): Element[] {
  return terms
    .toSorted((a, b) => a.names.length - b.names.length)
    .map(({ names, coefficient }) =>
      names.length === 1
        ? element('NumericPredictor', { name: names[0], coefficient })
        : element('PredictorTerm', { coefficient }, names.map(fieldRef)),
    );
}

/** A field for each power and each level. A CategoricalPredictor could not give a missing value the level's share. */
function factorFields({ inputs, terms, columns }: LinearModel): {
  fields: Element[];
  nameOf(factor: TermFactor): string;
} {
  const nameOf = (factor: TermFactor): string => {
    if ('level' in factor) return freeName(`input${factor.input + 1}_level${factor.level + 1}`, columns);
    return factor.power === 1
      ? inputs[factor.input].name
      : freeName(`input${factor.input + 1}_power${factor.power}`, columns);
  };
  const factors = new Map(terms.flat().map((factor) => [nameOf(factor), factor]));
  const isLevel = (input: number, value: string): Element =>
    element('NormDiscrete', { field: inputs[input].name, value, mapMissingTo: 0 });
  // Not every consumer takes a value that is not listed for a missing one, so this field is 1 for either.
  const unknown = (input: number): string => freeName(`input${input + 1}_unknown`, columns);
  const nominals = new Set(terms.flat().flatMap((factor) => ('level' in factor ? factor.input : [])));
  const fields = [...nominals].map((input) =>
    derived(
      unknown(input),
      apply('-', 1, apply('sum', 0, ...inputs[input].labels.map((label) => isLevel(input, label)))),
    ),
  );
  for (const [name, factor] of factors) {
    const { name: field, labels, shares } = inputs[factor.input];
    if ('level' in factor) {
      const share = apply('*', shares[factor.level], fieldRef(unknown(factor.input)));
      fields.push(derived(name, apply('+', isLevel(factor.input, labels[factor.level]), share)));
    } else if (factor.power > 1) fields.push(derived(name, apply('pow', fieldRef(field), factor.power)));
  }
  return { fields, nameOf };
}

function meanOf(model: LinearModel, score: Element): Element {
  const { gap } = inverseLinkOf(model.link, model.linkParameter);
  const isProbability = givesProbability(model);
  const formula = inverseLink(model, score);
  const mean = isProbability ? apply('min', 1, apply('max', 0, formula)) : formula;
  if (!gap) return mean;
  const outside = [
    ...(Number.isFinite(gap.from) ? [apply('lessThan', score, gap.from)] : []),
    ...(Number.isFinite(gap.to) ? [apply('greaterThan', score, gap.to)] : []),
  ];
  // An `if` without a third part gives a missing value.
  const edge = !Number.isNaN(gap.mean) ? [gap.mean] : isProbability ? [1] : [];
  return apply('if', outside.length > 1 ? apply('or', ...outside) : outside[0], mean, ...edge);
}

function inverseLink({ link, linkParameter }: LinearModel, score: Element): Element {
  const exp = (operand: ApplyArgument): Element => apply('exp', operand);
  const minus = (operand: ApplyArgument): Element => apply('*', -1, operand);
  const logistic = (odds: Element): Element => apply('/', 1, apply('+', 1, odds));
  const power = (a: number): Element => (a === 0 ? exp(score) : apply('pow', score, 1 / a));
  const oddsPower = (a: number): Element =>
    logistic(a === 0 ? exp(minus(score)) : apply('pow', apply('+', 1, apply('*', a, score)), -1 / a));
  const negativeBinomial = (a: number): Element => apply('/', 1 / a, apply('expm1', minus(score)));
  const probit = (): Element => apply('stdNormalCDF', score);
  const links: Record<LinkName, () => Element> = {
    identity: () => score,
    log: () => exp(score),
    logit: () => oddsPower(0),
    canbinom: () => oddsPower(0),
    probit,
    gaussit: probit,
    cloglog: () => minus(apply('expm1', minus(exp(score)))),
    loglog: () => exp(minus(exp(minus(score)))),
    clog: () => minus(apply('expm1', score)),
    cauchit: () => apply('+', 0.5, apply('/', apply('atan', score), Math.PI)),
    sqrt: () => power(0.5),
    inverse: () => power(-1),
    invsquare: () => power(-2),
    invnegative: () => apply('/', -1, score),
    power: () => power(linkParameter),
    oddspower: () => oddsPower(linkParameter),
    cangeom: () => negativeBinomial(1),
    cannegbinom: () => negativeBinomial(linkParameter),
  };
  return links[link]();
}
