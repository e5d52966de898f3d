import { EspalierError } from '../../base/errors.js';
import { sum } from '../../base/floats.js';
import { counted, rounded } from '../../base/wording.js';
import type { PrintRequest } from '../../models/kind.js';
import { labelText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import { likelihoodsOf, priorsOf } from './likelihoods.js';
import { type BayesModel, NAIVE_BAYES } from './model.js';
import { valueName } from './value-names.js';

export async function print(model: BayesModel, { format }: PrintRequest): Promise<string[]> {
  if (format === 'text') return asText(model);
  if (format === 'json') return JSON.stringify(asDocument(model), null, 2).split('\n');
  throw new EspalierError('WRONG_MODEL_KIND', `format=${format}: A naive Bayes model has text and json.`);
}

function asText(model: BayesModel): string[] {
  const { target, classes, classCounts, inputs } = model;
  const figures = (shares: readonly number[]): string[] => shares.map((share) => rounded(share));
  const rows = [
    ['', ...classes.map((label) => labelText(target, label))],
    ['Prior', ...figures(priorsOf(model))],
    ...inputs.flatMap((input) => [
      [showIdentifier(input.name)],
      ...likelihoodsOf(model, input).flatMap((shares, at) =>
        shares.length > 0 ? [[`  ${valueName(input, at)}`, ...figures(shares)]] : [],
      ),
    ]),
  ];
  const widths = rows[0].map((_, at) => rows.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0));
  const lineOf = (row: readonly string[]): string => row.map((cell, at) => cell.padEnd(widths[at])).join('  ');
  return [
    `${NAIVE_BAYES} for ${showIdentifier(target.name)}, from ${counted(sum(classCounts), 'row')}`,
    ...rows.map((row) => lineOf(row).trimEnd()),
  ];
}

function asDocument(model: BayesModel) {
  return {
    algorithm: NAIVE_BAYES,
    target: model.target.name,
    classes: model.classes,
    priors: priorsOf(model),
    inputs: model.inputs.map((input) => ({
      name: input.name,
      limits: input.nominal ? undefined : input.limits,
      values: likelihoodsOf(model, input).flatMap((likelihoods, at) => {
        const value = input.nominal ? { value: input.labels[at] } : { bin: at + 1 };
        return likelihoods.length > 0 ? [{ ...value, counts: input.counts[at], likelihoods }] : [];
      }),
    })),
  };
}
