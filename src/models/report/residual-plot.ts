import { type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import { COLOURS, facts, figure, section } from './html.js';

/** The plot's cells, across the predictions and up the residuals. */
export const GRID = { across: 90, up: 49 };

export interface Residuals {
  readonly count: number;
  readonly meanSquare: number;
  readonly meanAbsolute: number;
  /** Of the actual values. */
  readonly variance: number;
  readonly predictions: readonly [low: number, high: number];
  /** No residual is further from zero. */
  readonly reach: number;
  readonly cells: readonly (readonly [across: number, up: number, count: number])[];
}

const CELL = 8;
const PLOT = { left: 84, top: 8, width: GRID.across * CELL, height: GRID.up * CELL };

export function residualSection(tableName: string, residuals: Residuals): Element {
  const { count, meanSquare, meanAbsolute, variance } = residuals;
  return section(
    'Residuals',
    `How far the rows of ${tableName} lie from their predictions. A darker dot has more rows.`,
    facts({
      'Test rows': withCommas(count),
      ...(variance > 0 && { 'R²': (1 - meanSquare / variance).toFixed(3) }),
      'Root mean squared error': figure(Math.sqrt(meanSquare)),
      'Mean absolute error': figure(meanAbsolute),
    }),
    plot(residuals),
  );
}

function plot({ predictions: [low, high], reach, cells }: Residuals): Element {
  const { left, top, width, height } = PLOT;
  const bottom = top + height;
  const label = (text: string, place: Record<string, string | number>): Element =>
    element('text', { 'text-anchor': 'middle', ...place }, [text]);
  const line = (d: string, stroke = '#e3e7ec'): Element => element('path', { d, stroke });
  const across = ticks(low, high).flatMap((tick) => {
    const x = left + (width * (tick - low)) / (high - low);
    return [line(`M${x} ${top}V${bottom}`), label(figure(tick, 12), { x, y: bottom + 18 })];
  });
  const up = ticks(-reach, reach).flatMap((tick) => {
    const y = top + (height * (reach - tick)) / (2 * reach);
    return [
      line(`M${left} ${y}h${width}`, tick === 0 ? '#57606a' : undefined),
      label(figure(tick, 12), { x: left - 8, y: y + 4, 'text-anchor': 'end' }),
    ];
  });
  const most = Math.max(...cells.map(([, , count]) => count));
  const dots = cells.map(([column, row, count]) => {
    const opacity = (0.35 + (0.65 * Math.log(count)) / Math.log(Math.max(2, most))).toFixed(2);
    return element('circle', {
      cx: left + (column + 0.5) * CELL,
      cy: bottom - (row + 0.5) * CELL,
      r: CELL / 2 - 0.5,
      opacity,
    });
  });
  const size = { width: left + width + 30, height: bottom + 44 };
  const about = { role: 'img', 'aria-label': 'Residuals against predictions' };
  return element(
    'svg',
    { class: 'plot', viewBox: `0 0 ${size.width} ${size.height}`, ...size, 'font-size': 12, fill: '#57606a', ...about },
    [
      ...across,
      ...up,
      element('g', { fill: COLOURS[0] }, dots),
      label('Predicted', { x: left + width / 2, y: bottom + 38 }),
      label('Actual − predicted', { transform: `translate(14 ${top + height / 2}) rotate(-90)` }),
    ],
  );
}

/** Round numbers between two bounds, one, two or five times a power of ten apart. */
function ticks(low: number, high: number): number[] {
  const rough = (high - low) / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step || 0);
}
