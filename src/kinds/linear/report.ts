import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import tCdf from '@stdlib/stats-base-dists-t-cdf';
import { sum } from '../../base/floats.js';
import { type Content, type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { permutationImportance } from '../../models/judging/importance.js';
import type { TestRows } from '../../models/judging/test-rows.js';
import type { BatchScorer, ReportContent, ReportRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import { likeliest } from '../../models/predictions.js';
import { headline } from '../../models/report/headline.js';
import {
  bar,
  COLOURS,
  facts,
  figure,
  importanceSection,
  NUMERIC,
  OTHER_COLOUR,
  paragraph,
  percent,
  scrolling,
  section,
  table,
} from '../../models/report/html.js';
import { judge, SEEN_ROWS } from '../../models/report/test-table.js';
import type { LinearModel, LinearTerm } from './model.js';
import { batchScorer, explainer } from './score.js';
import { termName } from './term-names.js';

const MOST_COEFFICIENTS = 500;
/** Above the reach with one degree of freedom. */
const WIDEST_REACH = 13;

export async function report(
  context: Context,
  model: LinearModel,
  request: ReportRequest,
  source: ModelSource,
): Promise<ReportContent> {
  const { algorithm, family, link, terms, diagnostics, target } = model;
  const scorer = batchScorer(model);
  const tester = {
    scorer,
    explainer: explainer.bind(undefined, model),
    guess: guessOf(model, scorer, source),
    untested: () => fitHeadline(model),
  };
  const { headline: top, sections, tested } = await judge(context, model, request, source, tester);
  const isGlm = algorithm !== 'Linear Regression';
  const figures = facts({
    Terms: withCommas(terms.length),
    ...(isGlm && { Family: family, Link: link }),
    ...(diagnostics && { 'Degrees of freedom': figure(diagnostics.residualDf) }),
  });
  return {
    summary: `A ${algorithm.toLowerCase()} that predicts ${target.name}.`,
    body: [
      top,
      figures,
      coefficientSection(model),
      ...(tested ? await importanceOn(context, tested) : []),
      ...sections,
    ],
  };
}

/** As training recorded it, or else the prediction for a row at the mean of every input. */
function guessOf({ classes }: LinearModel, { inputs, score }: BatchScorer, { params }: ModelSource): string | number {
  const predicted = score(
    inputs.map(() => Float64Array.of(Number.NaN)),
    1,
  );
  if (!classes) return Number(params.get('targetmean') ?? predicted[0]);
  return params.get('commonestclass') ?? classes[likeliest(predicted, 0, classes.length)];
}

function fitHeadline({ diagnostics, target, family }: LinearModel): Element {
  if (!diagnostics) return paragraph('Give a test table to see how far it errs.');
  const { rSquared, deviance } = diagnostics;
  const caution = family === 'binomial' ? [] : [element('p', { class: 'caution' }, [SEEN_ROWS])];
  if (rSquared === null) return headline(figure(deviance), 'is the deviance on the training rows', ...caution);
  return headline(
    percent(rSquared),
    `of the variation in ${target.name} is explained on the training rows`,
    ...caution,
  );
}

async function importanceOn(context: Context, tested: TestRows): Promise<Element[]> {
  const losses = (await permutationImportance(context, tested)).filter(([, loss]) => loss > 0);
  const total = sum(losses.map(([, loss]) => loss));
  const shares = losses.map(([name, loss]) => ({ name, importance: loss / total }));
  const explanation =
    'How much the model relies on each column: its share of the loss that shuffling the columns of the test table adds.';
  return shares.length > 0 ? [importanceSection(explanation, shares)] : [];
}

/** How many standard errors a 95% interval reaches to each side. An estimated dispersion calls for Student's t. */
function reachOf({ diagnostics }: LinearModel): number {
  let [low, high] = [normalQuantile(0.975, 0, 1), WIDEST_REACH];
  while (diagnostics && diagnostics.dispersion !== 1 && high - low > 1e-9) {
    const middle = (low + high) / 2;
    [low, high] = tCdf(middle, diagnostics.residualDf) < 0.975 ? [middle, high] : [low, middle];
  }
  return low;
}

function coefficientSection(model: LinearModel): Element {
  const { inputs, terms, coefficients, classes = [], family } = model;
  const reach = reachOf(model);
  // The bars are comparable because each is for a usual change of its term. The intercept has none.
  const stepOf = (term: LinearTerm): number =>
    term.reduce(
      (step, factor) => step * ('power' in factor ? inputs[factor.input].deviation ** factor.power : 1),
      Math.sign(term.length),
    );
  const all = coefficients.flatMap((ofTerms, output) =>
    ofTerms.map((coefficient, at) => {
      const { value, standardError } = coefficient;
      const margin = standardError === null ? undefined : reach * standardError;
      const ends = margin === undefined ? [0, value] : [value - margin, value + margin];
      const name = (family === 'multinomial' ? `${classes[output + 1]}: ` : '') + termName(inputs, terms[at]);
      return { ...coefficient, name, margin, ends, drawn: ends.map((end) => end * stepOf(terms[at]) || 0) };
    }),
  );
  const shown = all.slice(0, MOST_COEFFICIENTS);
  const hasIntervals = shown.some(({ margin }) => margin !== undefined);
  const widest = Math.max(...shown.flatMap(({ drawn }) => drawn.map(Math.abs))) || 1;
  const rows = shown.map(({ name, value, margin, ends, pValue, drawn }): Content[] => {
    const [from, to] = drawn.map((end) => 0.5 + end / widest / 2);
    const colour = ends[0] < 0 && ends[1] > 0 ? OTHER_COLOUR : COLOURS[value < 0 ? 1 : 0];
    const interval = [
      margin === undefined ? '' : `${figure(ends[0])} to ${figure(ends[1])}`,
      pValue === null ? '' : pValue < 1e-4 ? '<0.0001' : figure(pValue, 2),
    ];
    return [name, figure(value), ...(hasIntervals ? interval : []), bar(from, to, colour)];
  });
  const titles = [
    'Term',
    `Coefficient${NUMERIC}`,
    ...(hasIntervals ? [`95% interval${NUMERIC}`, `p-value${NUMERIC}`] : []),
    '',
  ];
  const explanation = [
    `What one unit more of each term adds to ${scoreName(model)}.`,
    `A bar shows ${hasIntervals ? 'the interval' : 'that'} for one standard deviation of a number, or for having a level: blue above 0${hasIntervals ? ', orange below, and grey if it may be either' : ' and orange below'}.`,
    !model.diagnostics && 'Train with calculatediagnostics=true to see intervals.',
    all.length > shown.length && `These are the first ${shown.length} of ${withCommas(all.length)}.`,
  ];
  return section('Coefficients', explanation.filter(Boolean).join(' '), scrolling('Coefficients', table(titles, rows)));
}

function scoreName({ family, link, classes, target }: LinearModel): string {
  if (family === 'multinomial') return `the log odds of its class against ${classes?.[0]}`;
  const mean = classes ? classes[1] : family === 'binomial' ? 'a success' : target.name;
  if (link === 'logit') return `the log odds of ${mean}`;
  const predicted = `${classes || family === 'binomial' ? 'the probability of' : 'the predicted'} ${mean}`;
  return link === 'identity' ? predicted : `the ${link} link of ${predicted}`;
}
