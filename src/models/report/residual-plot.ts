import { type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import { decimals, facts, figure, section } from './html.js';
import { plot } from './plot.js';

/** The plot's cells, across the predictions and up the residuals. */
export const GRID = { across: 90, up: 49 };

export interface Residuals {
  readonly count: number;
  readonly meanSquare: number;
  readonly meanAbsolute: number;
  /** Of always guessing the mean of the training rows. */
  readonly guessMeanSquare: number;
  /** Of the actual values. */
  readonly variance: number;
  readonly predictions: readonly [low: number, high: number];
  /** No residual is further from zero. */
  readonly reach: number;
  readonly cells: readonly (readonly [across: number, up: number, count: number])[];
}

export function residualSection(tableName: string, residuals: Residuals): Element {
  const { count, meanSquare, meanAbsolute, variance } = residuals;
  return section(
    'Residuals',
    `How far the rows of ${tableName} lie from their predictions. A stronger dot has more rows.`,
    facts({
      'Test rows': withCommas(count),
      ...(variance > 0 && { 'R²': decimals(1 - meanSquare / variance, 3) }),
      'Root mean squared error': figure(Math.sqrt(meanSquare)),
      'Mean absolute error': figure(meanAbsolute),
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
