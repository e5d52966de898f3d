import { EspalierError } from '../../base/errors.js';
import { rounded, withCommas } from '../../base/wording.js';
import type { PrintRequest } from '../../models/kind.js';
import { labelText } from '../../models/printed-values.js';
import { showIdentifier } from '../../sql/names.js';
import type { LinearDiagnostics, LinearModel } from './model.js';
import { termName } from './term-names.js';

const shown = (figure: number | null): string => (figure === null ? '' : rounded(figure, 6));

export async function print(model: LinearModel, { format }: Pick<PrintRequest, 'format'>): Promise<string[]> {
  if (format === 'text') return [...heading(model), '', ...coefficientTable(model), ...(await fitLines(model))];
  if (format === 'json') return JSON.stringify(asJson(model), null, 2).split('\n');
  throw new EspalierError(
    'WRONG_MODEL_KIND',
    `format=${format}: Only a tree has that format. Use text or json, or espalier report.`,
  );
}

function heading({ algorithm, target, family, link, linkParameter, classes }: LinearModel): string[] {
  const title = `${algorithm} for ${showIdentifier(target.name)}`;
  if (algorithm === 'Linear Regression') return [title];
  const parameter = ['power', 'oddspower', 'cannegbinom'].includes(link) ? ` (${linkParameter})` : '';
  const [first, second] = classes?.map((label) => labelText(target, label)) ?? [];
  const meaning =
    family === 'multinomial' ? `, for each class against ${first}` : classes ? `, for ${second} against ${first}` : '';
  return [title, `Family ${family}, link ${link}${parameter}${meaning}`];
}

function coefficientTable({ inputs, terms, coefficients, family, classes = [] }: LinearModel): string[] {
  const ofClass = (cell: string): string[] => (family === 'multinomial' ? [cell] : []);
  const rows = coefficients.flatMap((ofTerms, output) =>
    ofTerms.map(({ value, standardError, test, pValue }, at) => [
      ...ofClass(classes[output + 1]),
      termName(inputs, terms[at]),
      ...[value, standardError, test, pValue].map(shown),
    ]),
  );
  const titles = [...ofClass('Class'), 'Parameter', 'Beta', 'Std Error', 'Test', 'p-value'];
  const hasErrors = coefficients.flat().some(({ standardError }) => standardError !== null);
  return ruled(hasErrors ? titles : titles.slice(0, -3), rows, titles.length - 4);
}

async function fitLines({ algorithm, diagnostics, family }: LinearModel): Promise<string[]> {
  if (!diagnostics) return [];
  const { rows, residualDf, deviance, pearson, dispersion, rSquared } = diagnostics;
  const isGlm = algorithm !== 'Linear Regression';
  const figures = isGlm ? { dispersion } : { 'R²': rSquared, RSS: deviance, 'residual variance': dispersion };
  const known = Object.entries(figures).flatMap(([name, figure]) =>
    figure === null ? [] : `${name} ${shown(figure)}`,
  );
  const summary = ['', [`Rows ${withCommas(rows)}`, ...known].join(', ')];
  if (!isGlm) return summary;
  // The test of fit needs a fixed dispersion, and says nothing about rows that each hold one outcome.
  const isTested = family === 'poisson' || family === 'binomial' || family === 'negativebinomial';
  const residuals = await Promise.all(
    Object.entries({ Pearson: pearson, Deviance: deviance }).map(async ([name, sum]) => [
      name,
      shown(sum),
      String(residualDf),
      shown(isTested ? await chanceOfMisfit(sum, diagnostics) : null),
    ]),
  );
  return [...summary, '', 'Residuals Summary:', ...ruled(['Residual Type', 'RSS', 'df', 'p-value'], residuals, 1)];
}

/** The upper tail of the chi-squared distribution. */
async function chanceOfMisfit(sum: number, { residualDf, dispersion }: LinearDiagnostics): Promise<number | null> {
  if (residualDf <= 0 || dispersion !== 1) return null;
  const { default: incompleteGamma } = await import('@stdlib/math-base-special-gammainc');
  return incompleteGamma(Math.max(sum, 0) / 2, residualDf / 2, true, true);
}

/** The first so many columns hold text, and the others numbers. */
function ruled(titles: readonly string[], rows: readonly (readonly string[])[], texts: number): string[] {
  const widths = titles.map((title, at) => rows.reduce((most, row) => Math.max(most, row[at].length), title.length));
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, at) => (at < texts ? cells[at].padEnd(width) : cells[at].padStart(width))).join(' | ')} |`;
  return [line(titles), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line)];
}

function asJson({
  algorithm,
  target,
  classes,
  family,
  link,
  linkParameter,
  inputs,
  terms,
  coefficients,
  diagnostics,
}: LinearModel): object {
  const rows = coefficients.flatMap((ofTerms, output) =>
    ofTerms.map((coefficient, at) => ({
      class: classes?.[output + 1],
      term: termName(inputs, terms[at]),
      ...coefficient,
    })),
  );
  return { algorithm, target: target.name, classes, family, link, linkParameter, coefficients: rows, diagnostics };
}
