// Partial dependence (Friedman 2001): the mean prediction for some test rows, were one input the same in all of them.
import { groupBy } from '../../base/collections.js';
import type { Element } from '../../base/markup.js';
import type { TestBatch, TestRows } from '../../models/judging/test-rows.js';
import { bar, COLOURS, clipped, figure, NUMERIC, section, table } from '../../models/report/html.js';
import { dots, lineThrough, type PlotPoint, panels, plot, rangeAround } from '../../models/report/plot.js';
import type { EnsembleInput, EnsembleModel } from './model.js';

const MAIN_INPUTS = 6;
const SAMPLE_ROWS = 400;
const STEPS = 24;
const MOST_VALUES = 7;
const SECONDS_A_YEAR = 365.2425 * 86_400;

export async function effectsSection({ inputs, classes, target }: EnsembleModel, tested: TestRows): Promise<Element> {
  const sample = await tested.sample(SAMPLE_ROWS);
  const main = inputs.toSorted((a, b) => b.importance - a.importance).slice(0, MAIN_INPUTS);
  const effects = main.flatMap((input) => {
    const points = effectOf(tested, sample, input, classes?.length ?? 1);
    return points.length > 1 ? { input, points } : [];
  });
  const outcome = classes ? `Probability of ${clipped(classes[classes.length - 1], 20)} (%)` : clipped(target.name, 30);
  // One scale for all, so that a steeper line is a stronger effect.
  const range = rangeAround(effects.flatMap(({ points }) => points.map(([, mean]) => mean)));
  const cards = effects.map(
    ({ input, points }) =>
      [input.name, '', (input.nominal ? valueTable : effectPlot)(input, points, outcome, range)] as const,
  );
  const explanation = `The mean prediction for ${sample.count} of the test rows, as one input changes and the others stay as they are.`;
  return section('Effects of the main inputs', explanation, panels(...cards));
}

/** A classifier's prediction is the percentage for its last class. */
function effectOf(
  { scorer }: TestRows,
  { inputs, count }: TestBatch,
  input: EnsembleInput,
  width: number,
): PlotPoint[] {
  const at = scorer.inputs.indexOf(input);
  const present = [...(inputs[at] ?? [])]
    .filter((value) => Number.isFinite(value) && (!input.nominal || value >= 0))
    .sort((a, b) => a - b);
  if (present.length === 0) return [];
  const commonest = [...groupBy(present, Number)].sort(([, a], [, b]) => b.length - a.length).slice(0, MOST_VALUES);
  const quantiles = Array.from(
    { length: STEPS },
    (_, step) => present[Math.floor(((step + 0.5) / STEPS) * present.length)],
  );
  const tried = input.nominal ? commonest.map(([value]) => value) : [...new Set(quantiles)];
  return tried.map((value) => {
    const scores = scorer.score(inputs.with(at, new Float64Array(count).fill(value)), count);
    const mean = scores.reduce((sum, score, cell) => (cell % width === width - 1 ? sum + score / count : sum), 0);
    return [value, width > 1 ? 100 * mean : mean];
  });
}

function effectPlot(
  { name, type }: EnsembleInput,
  points: readonly PlotPoint[],
  outcome: string,
  range: readonly [number, number],
): Element {
  const isDate = type.kind === 'date' || type.kind === 'timestamp';
  const shown = points.map(([value, mean]): PlotPoint => [isDate ? 1970 + value / SECONDS_A_YEAR : value, mean]);
  const across = { title: isDate ? 'Year' : '', range: rangeAround(shown.map(([value]) => value)) };
  return plot(`Effect of ${name}`, across, { title: outcome, range }, (at) => [
    lineThrough(at, shown),
    ...(shown.length <= MOST_VALUES ? dots(at, shown) : []),
  ]);
}

function valueTable(
  { labels }: EnsembleInput,
  points: readonly PlotPoint[],
  outcome: string,
  [low, high]: readonly [number, number],
): Element {
  const rows = points
    .toSorted(([, a], [, b]) => b - a)
    .map(([value, mean]) => [
      clipped(labels[value], 40),
      figure(mean, 3),
      bar(0, (mean - low) / (high - low), COLOURS[0]),
    ]);
  return table(['Value', `${outcome}${NUMERIC}`, ''], rows);
}
