import { countNodes, finishScores, predictionsOf } from '../../algorithms/ensemble/ensemble.js';
import { type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import type { ReportContent, ReportRequest } from '../../models/kind.js';
import type { ModelSource } from '../../models/model-tables.js';
import { likeliest } from '../../models/predictions.js';
import { headline } from '../../models/report/headline.js';
import { facts, figure, importanceSection, paragraph, section } from '../../models/report/html.js';
import { lineThrough, type PlotPoint, plot, rangeAround } from '../../models/report/plot.js';
import { judge, SEEN_ROWS } from '../../models/report/test-table.js';
import { effectsSection } from './effects.js';
import type { EnsembleModel } from './model.js';
import { batchScorer, explainer } from './score.js';

const MOST_POINTS = 150;
const LOSS_NAMES = new Map([
  ['absolute', 'mean absolute error'],
  ['quantile', 'pinball loss'],
  ['poisson', 'Poisson deviance'],
]);

/** The losses by round, on the training rows and on rows that were held out. */
interface LearningCurve {
  readonly lossName: string;
  readonly training: readonly PlotPoint[];
  readonly heldOut: readonly PlotPoint[];
}

export async function report(
  context: Context,
  model: EnsembleModel,
  request: ReportRequest,
  source: ModelSource,
): Promise<ReportContent> {
  const { ensemble, inputs, target } = model;
  const curve = await learningCurve(model, source);
  const tester = {
    scorer: batchScorer(model),
    explainer: explainer.bind(undefined, model),
    guess: guessOf(model, source),
    untested: () => lossHeadline(curve),
  };
  const { headline: top, sections, tested } = await judge(context, model, request, source, tester);
  const used = inputs.filter(({ importance }) => importance > 0);
  const explanation = 'How much the trees rely on each column: its share of the gain of all their splits.';
  const body = [
    top,
    facts({
      ...(model.origin && { 'Imported from': model.origin.library }),
      Trees: withCommas(ensemble.trees.length),
      Nodes: withCommas(countNodes(ensemble.trees)),
      'Inputs used': `${tester.scorer.inputs.length} of ${inputs.length}`,
    }),
    ...(used.length > 0 ? [importanceSection(explanation, used)] : []),
    ...(tested && used.length > 0 ? [await effectsSection(model, tested)] : []),
    ...sections,
    ...curveSection(curve, ensemble.averages),
  ];
  return {
    summary: `${ensemble.averages ? 'A random forest that predicts' : 'Boosted trees that predict'} ${target.name}.`,
    body,
  };
}

/** What the model predicts before any split. */
function guessOf({ ensemble, classes, origin }: EnsembleModel, { params }: ModelSource): string | number {
  const { base, averages, trees } = ensemble;
  const roots = Float64Array.from(base, (_, at) =>
    averages ? trees.reduce((sum, { values }) => sum + values[at], 0) : 0,
  );
  // An imported model may hold its starting score in its first trees.
  if (origin && !averages) for (const { output, values } of trees) roots[output] += values[0];
  const predicted = predictionsOf(ensemble, finishScores(ensemble, roots), classes?.length);
  return classes ? classes[likeliest(predicted, 0, classes.length)] : Number(params.get('targetmean')) || predicted[0];
}

async function learningCurve({ classes }: EnsembleModel, source: ModelSource): Promise<LearningCurve> {
  const history = (await source.read('HISTORY')).toSorted(([a], [b]) => Number(a) - Number(b));
  const every = Math.ceil(history.length / MOST_POINTS);
  const shown = history.filter((_, at) => at % every === 0 || at === history.length - 1);
  const pointsOf = (column: number): PlotPoint[] =>
    shown.flatMap((row) => (Number.isFinite(row[column]) ? [[Number(row[0]), Number(row[column])] as const] : []));
  const lossName = classes
    ? 'log loss'
    : (LOSS_NAMES.get(source.params.get('loss') ?? '') ?? 'root mean squared error');
  return { lossName, training: pointsOf(1), heldOut: pointsOf(2) };
}

function lossHeadline({ lossName, training, heldOut }: LearningCurve): Element {
  const more = paragraph('Give a test table to see how often and how far it errs, and the effect of each main input.');
  const [held, own] = [heldOut.at(-1), training.at(-1)];
  if (held) return headline(figure(held[1]), `is the ${lossName} on rows that its trees had not seen`, more);
  if (!own) return more;
  return headline(
    figure(own[1]),
    `is the ${lossName} on the training rows`,
    element('p', { class: 'caution' }, [SEEN_ROWS]),
  );
}

function curveSection({ lossName, training, heldOut }: LearningCurve, isForest: boolean): Element[] {
  const points = [...training, ...heldOut];
  if (Math.max(training.length, heldOut.length) < 2) return [];
  const lines = [
    heldOut.length > 0 &&
      `Blue is for ${isForest ? 'each row as predicted by the trees that did not draw it' : 'rows that were held out'}.`,
    training.length > 0 && 'Orange is for the training rows.',
  ];
  const across = {
    title: isForest ? 'Trees' : 'Rounds',
    range: [0, Math.max(...points.map(([round]) => round))],
  } as const;
  const up = {
    title: lossName[0].toUpperCase() + lossName.slice(1),
    range: rangeAround(points.map(([, loss]) => loss)),
  };
  return [
    section(
      'Learning curve',
      ['How the loss fell as trees were added.', ...lines].filter(Boolean).join(' '),
      plot('Learning curve', across, up, (at) => [lineThrough(at, training, 'second'), lineThrough(at, heldOut)]),
    ),
  ];
}
