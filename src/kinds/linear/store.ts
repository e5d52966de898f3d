import type { Cell } from '../../engines/types.js';
import type { ModelTables } from '../../models/kind.js';
import { usageCells } from '../../models/model-columns.js';
import { targetParams } from '../../models/target.js';
import { INTERCEPT_ID, NOT_COMPUTED } from './layouts.js';
import type { LinearModel } from './model.js';
import { termName } from './term-names.js';

type Tables = Record<string, Cell[][]>;

export function toTables(model: LinearModel): ModelTables {
  const isGlm = model.algorithm !== 'Linear Regression';
  const own = isGlm ? { family: model.family, link: model.link, link_param: String(model.linkParameter) } : {};
  return {
    params: new Map([
      ...(model.classes ? [['miningfunction', 'classification'] as const] : []),
      ...targetParams(model),
      ...Object.entries(own),
      ['numterms', String(model.terms.length)],
    ]),
    tables: { ...(isGlm ? glmTables(model) : regressionTables(model)), ...ourTables(model) },
  };
}

function ourTables({ columns, inputs, diagnostics: fit }: LinearModel): Tables {
  const places = new Map(inputs.map(({ name }, at) => [name, at]));
  return {
    COLUMNS: columns.map((column) => {
      const at = places.get(column.name);
      if (at === undefined) return [...usageCells(column), null, null, null];
      const { nominal, mean, deviation } = inputs[at];
      return [...usageCells(column), at + 1, nominal ? null : mean, nominal ? null : deviation];
    }),
    LEVELS: inputs.flatMap(({ name, labels, shares }) => labels.map((label, at) => [name, at + 1, label, shares[at]])),
    FIT: fit ? [[fit.rows, fit.residualDf, fit.deviance, fit.pearson, fit.dispersion, fit.rSquared]] : [],
  };
}

function regressionTables(model: LinearModel): Tables {
  const { inputs, terms, target, diagnostics, crossProducts } = model;
  const predicted = [1, target.name, 1, null];
  const rows = terms.map(([factor], at): Cell[] => {
    const { value, standardError, test, pValue } = model.coefficients[0][at];
    const figures = [value, ...[standardError, test, pValue].map((figure) => figure ?? NOT_COMPUTED)];
    if (!factor) return [INTERCEPT_ID, '(Intercept)', 1, null, ...predicted, ...figures];
    const { name, labels } = inputs[factor.input];
    const level = 'level' in factor ? [factor.level + 1, labels[factor.level]] : [1, null];
    return [factor.input + 1, name, ...level, ...predicted, ...figures];
  });
  const special = diagnostics
    ? { '[R²]': diagnostics.rSquared, '[RSS]': diagnostics.deviance, '[Y_VAR_EST]': diagnostics.dispersion }
    : {};
  for (const [at, [name, value]] of Object.entries(special).entries()) {
    rows.push([INTERCEPT_ID - 1 - at, name, 0, null, ...predicted, value, NOT_COMPUTED, NOT_COMPUTED, NOT_COMPUTED]);
  }
  return { MODEL: rows, ...(crossProducts && { COVARIANCE_MATRIX: crossProductRows(model, crossProducts) }) };
}

function crossProductRows({ inputs, terms, target }: LinearModel, square: readonly (readonly number[])[]): Cell[][] {
  const factors = terms.flat().map((factor) => {
    const { name, labels } = inputs[factor.input];
    return 'level' in factor ? `${name}___${labels[factor.level]}` : name;
  });
  const names = [target.name, 'Intercept', ...factors];
  return square.flatMap((sums, row) =>
    sums.map((sum, column) => [row + 1, names[row], column + 1, names[column], sum]),
  );
}

function glmTables({ inputs, terms, target, classes, coefficients }: LinearModel): Tables {
  return {
    MODEL: coefficients.flatMap((ofOutput, output) =>
      ofOutput.map(({ value, standardError, test, pValue }, at) => {
        const isEstimated = value !== 0 || standardError !== null;
        return [at + 1, value, standardError, test, pValue, classes ? output + 2 : null, Number(isEstimated)];
      }),
    ),
    // Rows have no order, so factors are named in that of the inputs.
    FACDIC: terms.map((term, at) => [
      at + 1,
      termName(
        inputs,
        term.toSorted((a, b) => a.input - b.input),
      ),
    ]),
    GLMDIC: [...inputs.map(({ name }, at) => [at + 1, name, 1]), [inputs.length + 1, target.name, 0]],
    PPMATRIX: terms.flatMap((term, at) =>
      term.map((factor) => [
        at + 1,
        factor.input + 1,
        ...('level' in factor ? [null, factor.level + 1] : [factor.power, null]),
      ]),
    ),
    // A model can be renamed and copied, so its tables name one another by their suffixes.
    DICTIONARY: inputs.map(({ name, nominal, labels, mean, deviation }, at) =>
      nominal
        ? [at + 1, name, '_LEVELS', labels.length, null, null, 'nom']
        : [at + 1, name, null, null, mean, deviation, 'cont'],
    ),
    CLASSES: classes?.map((label, k) => [k + 1, label]) ?? [],
  };
}
