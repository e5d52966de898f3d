import { heaviest, sum } from '../../base/floats.js';
import type { Element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import {
  clipped,
  facts,
  importanceSection,
  NUMERIC,
  paragraph,
  percent,
  scrolling,
  section,
  table,
} from '../../models/report/html.js';
import { judge } from '../../models/report/test-table.js';
import { importancesOf, likelihoodsOf } from './likelihoods.js';
import type { BayesInput, BayesModel } from './model.js';
import { batchScorer } from './score.js';
import { valueName } from './value-names.js';

const MOST_INPUTS = 12;
const MOST_VALUES = 20;
const MOST_CLASSES = 8;
const LONGEST_NAME = 60;

export async function report(
  context: Context,
  model: BayesModel,
  request: ReportRequest,
  source: ModelSource,
): Promise<ReportContent> {
  const { classes, classCounts, inputs, target } = model;
  const { headline, sections } = await judge(context, model, request, source, {
    scorer: batchScorer(model),
    guess: classes[heaviest(classCounts)],
    untested: () => paragraph('Give a test table to see how often the model is right.'),
  });
  const ranked = importancesOf(model)
    .map((importance, at) => ({ ...inputs[at], importance }))
    .sort((a, b) => b.importance - a.importance);
  const telling = ranked.filter(({ importance }) => importance > 0).slice(0, MOST_INPUTS);
  const explanation = 'How much each column tells about the class on its own: its share of the mutual information.';
  return {
    summary: `A naive Bayes model that predicts ${target.name}.`,
    body: [
      headline,
      facts({ Classes: withCommas(classes.length), Inputs: withCommas(inputs.length) }),
      ...(telling.length > 0 ? [importanceSection(explanation, ranked)] : []),
      ...sections,
      ...telling.map((input) => likelihoodSection(model, input)),
    ],
  };
}

/** The indexes of the largest of some counts that are above 0, ascending. */
function commonest(counts: readonly number[], most: number): number[] {
  const ranked = [...counts.keys()].filter((at) => counts[at] > 0).sort((a, b) => counts[b] - counts[a]);
  return ranked.slice(0, most).sort((a, b) => a - b);
}

function likelihoodSection(model: BayesModel, input: BayesInput): Element {
  const rowCounts = input.counts.map(sum);
  const [values, classes] = [commonest(rowCounts, MOST_VALUES), commonest(model.classCounts, MOST_CLASSES)];
  const likelihoods = likelihoodsOf(model, input);
  const titles = ['Value', `Rows${NUMERIC}`, ...classes.map((k) => clipped(model.classes[k], LONGEST_NAME) + NUMERIC)];
  const rows = values.map((at) => [
    clipped(valueName(input, at), LONGEST_NAME),
    withCommas(rowCounts[at]),
    ...classes.map((k) => percent(likelihoods[at][k])),
  ]);
  const explanation = [
    'How likely each value is within each class.',
    values.length < rowCounts.filter(Boolean).length && `These are the ${MOST_VALUES} commonest values.`,
    classes.length < model.classes.length && `These are the ${MOST_CLASSES} commonest classes.`,
  ];
  const title = `Likelihoods of ${input.name}`;
  return section(title, explanation.filter(Boolean).join(' '), scrolling(title, table(titles, rows)));
}
