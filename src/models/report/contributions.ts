// The contributions for some of the test rows, in summary.
import { groupBy } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import { type Element, element } from '../../base/markup.js';
import { counted } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { whileExplaining } from '../contributions/choice.js';
import type { TestRows } from '../judging/test-rows.js';
import type { RowExplainer } from '../kind.js';
import type { LabelledInput } from '../model-columns.js';
import { bar, COLOURS, clipped, figure, NUMERIC, scrolling, section, table } from './html.js';

const SAMPLE_ROWS = 400;
const MOST_INPUTS = 15;
/** Below this rank correlation, an input's values are not said to pull one way. */
const CLEAR_TREND = 0.5;

/** `label` is the class that the explainer is for. */
export async function contributionSections(
  context: Context,
  explainer: RowExplainer,
  tested: TestRows,
  label?: string,
): Promise<Element[]> {
  const { inputs, scale } = explainer;
  const { count, inputs: columns } = await tested.sample(SAMPLE_ROWS);
  if (inputs.length === 0 || count === 0) return [];
  const results = await whileExplaining(context, explainer, count, async (explain) => explain(columns, count));
  const ranked = inputs
    .map((input, at) => {
      const values = Float64Array.from({ length: count }, (_, row) => results[row * (1 + inputs.length) + 1 + at]);
      return { input, column: columns[at], values, size: sum(values.map(Math.abs)) / count };
    })
    .sort((a, b) => b.size - a.size);
  const rows = ranked
    .slice(0, MOST_INPUTS)
    .map(({ input, column, values, size }) => [
      input.name,
      input.nominal ? raisingValue(input, column, values) : trendOf(column, values),
      ...[Math.min(...values), Math.max(...values), size].map((value) => figure(value, 3)),
      bar(0, size / (ranked[0].size || 1), COLOURS[0]),
    ]);
  const title = 'Contributions';
  const titles = ['Column', 'Raised by', ...['Lowest', 'Highest', 'Mean size'].map((name) => name + NUMERIC), ''];
  const score = label === undefined ? scale : `${scale} for ${clipped(label, 40)}`;
  const explanation = `How far each column moves the ${score} from its base of ${figure(results[0], 3)}, over ${counted(count, 'test row')}.`;
  const left = ranked.length - rows.length;
  const more = left > 0 ? [element('p', {}, [`Not shown: ${counted(left, 'column')} with less effect.`])] : [];
  return [section(title, explanation, scrolling(title, table(titles, rows)), ...more)];
}

/** The value with the highest mean contribution. */
function raisingValue({ labels }: LabelledInput, column: Float64Array, contributions: Float64Array): string {
  const groups = groupBy(column.keys(), (row) => column[row]);
  const [[index, highest]] = [...groups]
    .map(([value, rows]) => [value, sum(rows.map((row) => contributions[row])) / rows.length])
    .sort(([, a], [, b]) => b - a);
  if (highest <= 0) return '';
  return Number.isNaN(index) ? 'a missing value' : clipped(labels[index] ?? 'other values', 30);
}

/** By the correlation of the contributions with the ranks of the values. */
function trendOf(column: Float64Array, contributions: Float64Array): string {
  const rows = [...column.keys()].filter((row) => Number.isFinite(column[row]));
  const ranks = rows.map((row) => sum(rows.map((other) => Math.sign(column[row] - column[other]))));
  const mean = sum(rows.map((row) => contributions[row])) / rows.length;
  const largest = Math.max(...contributions.map(Math.abs));
  const centred = rows.map((row) => (contributions[row] - mean) / largest);
  const correlation = sum(ranks.map((rank, at) => rank * centred[at])) / Math.hypot(...ranks) / Math.hypot(...centred);
  if (Number.isNaN(correlation)) return '';
  return Math.abs(correlation) < CLEAR_TREND ? 'no clear trend' : correlation > 0 ? 'high values' : 'low values';
}
