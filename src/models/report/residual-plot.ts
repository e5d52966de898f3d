import { type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import { ErrorTally, tallied } from '../judging/tallies.js';
import type { TestRows } from '../judging/test-rows.js';
import { decimals, facts, figure, section } from './html.js';
import { plot } from './plot.js';

/** The plot's cells, across the predictions and up the residuals. */
const GRID = { across: 90, up: 49 };

export interface Residuals {
  /** By the names of EVALUATE's columns. */
  readonly measures: Readonly<Record<string, number>>;
  /** The root mean squared errors of the model, and of always guessing the mean of the training rows. */
  readonly error: number;
  readonly guessError: number;
  readonly predictions: readonly [low: number, high: number];
  /** No residual is further from zero. */
  readonly reach: number;
  readonly cells: readonly (readonly [across: number, up: number, count: number])[];
}

/** It takes two passes over the rows, since the first finds the plot's ranges. */
export async function residualsOf(tested: TestRows, guess: number): Promise<Residuals> {
  const tally = await tallied(tested, new ErrorTally());
  const [least, most] = tally.predictions;
  const reach = tally.errors.largest * 1.05 || 1;
  const margin = (most - least) * 0.03 || reach;
  const [low, high] = [least - margin, most + margin];
  const counts = new Float64Array(GRID.across * GRID.up);
  await tested.scanScored(({ actual = new Float64Array() }, scores) => {
    for (const [row, predicted] of scores.entries()) {
      const across = Math.floor(((predicted - low) / (high - low)) * GRID.across);
      counts[across * GRID.up + Math.floor(((actual[row] - predicted) / reach / 2 + 0.5) * GRID.up)]++;
    }
  });
  return {
    measures: tally.measures(),
    error: tally.loss(),
    guessError: Math.hypot(tally.deviation(), tally.mean - guess),
    predictions: [low, high],
    reach,
    cells: [...counts].flatMap((count, cell) =>
      count > 0 ? [[Math.floor(cell / GRID.up), cell % GRID.up, count] as const] : [],
    ),
  };
}

export function residualSection(tableName: string, residuals: Residuals): Element {
  const { NUMROWS, R2, RMSE, MAE } = residuals.measures;
  return section(
    'Residuals',
    `How far the rows of ${tableName} lie from their predictions. A stronger dot has more rows.`,
    facts({
      'Test rows': withCommas(NUMROWS),
      ...(Number.isFinite(R2) && { 'R²': decimals(R2, 3) }),
      'Root mean squared error': figure(RMSE),
      'Mean absolute error': figure(MAE),
    }),
    residualPlot(residuals),
  );
}

function residualPlot({ predictions: [low, high], reach, cells }: Residuals): Element {
  const most = Math.max(2, ...cells.map(([, , count]) => count));
  return plot(
    'Residuals against predictions',
    { title: 'Predicted', range: [low, high] },
    { title: 'Actual − predicted', range: [-reach, reach] },
    (at) =>
      cells.map(([column, row, count]) => {
        const { x, y } = at(low + ((column + 0.5) / GRID.across) * (high - low), reach * ((2 * row + 1) / GRID.up - 1));
        const opacity = (0.35 + (0.65 * Math.log(count)) / Math.log(most)).toFixed(2);
        return element('circle', { cx: x, cy: y, r: 3, fill: 'var(--accent)', opacity });
      }),
  );
}
