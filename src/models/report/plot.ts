// A plot has no fixed size. Its marks are placed by percentages, so it fills any width while its text keeps its size.
import { type Element, element } from '../../base/markup.js';
import { figure } from './html.js';

export interface PlotAxis {
  readonly title: string;
  readonly range: readonly [low: number, high: number];
}

/** Turns a point into the coordinates of an SVG element. */
export type PlotScale = (x: number, y: number) => { readonly x: string; readonly y: string };

const MOST_TICKS = 7;
/** Longer labels would touch on a phone, where every other one is then hidden. */
const SHORT_LABEL = 3;

/** `label` describes the plot to those who cannot see it. */
export function plot(label: string, across: PlotAxis, up: PlotAxis, marks: (at: PlotScale) => Element[]): Element {
  const shareOf = ({ range: [low, high] }: PlotAxis, value: number): number => (value - low) / (high - low);
  const place = (share: number): string => `${(100 * share).toFixed(2)}%`;
  const at: PlotScale = (x, y) => ({ x: place(shareOf(across, x)), y: place(1 - shareOf(up, y)) });
  const [xTicks, yTicks] = [ticks(across), ticks(up)];
  const longest = (values: number[]): number => Math.max(0, ...values.map((value) => tickText(value).length));
  const isCrowded = longest(xTicks) > SHORT_LABEL;
  const columns = xTicks.flatMap((tick, index) => {
    const { x } = at(tick, 0);
    const spare = isCrowded && index % 2 === 1 ? 'spare' : undefined;
    return [
      element('line', { x1: x, x2: x, y2: '100%' }),
      element('text', { class: spare, x, y: '100%', dy: 18, 'text-anchor': 'middle' }, [tickText(tick)]),
    ];
  });
  const rows = yTicks.flatMap((tick) => {
    const { y } = at(0, tick);
    return [
      element('line', { class: tick === 0 ? 'zero' : undefined, y1: y, y2: y, x2: '100%' }),
      element('text', { x: -8, y, dy: 4, 'text-anchor': 'end' }, [tickText(tick)]),
    ];
  });
  return element('figure', { class: 'plot', style: `--labels:${longest(yTicks) + 2}ch` }, [
    element('div', { class: 'up' }, [up.title]),
    element('svg', { role: 'img', 'aria-label': label }, [
      element('g', { class: 'axes' }, [...columns, ...rows]),
      ...marks(at),
    ]),
    element('div', { class: 'across' }, [across.title]),
  ]);
}

const tickText = (tick: number): string => figure(tick, 12);

/** Round numbers on an axis, one, two or five times a power of ten apart. */
function ticks({ range: [low, high] }: PlotAxis): number[] {
  const rough = (high - low) / MOST_TICKS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step || 0);
}

export type PlotPoint = readonly [x: number, y: number];

/** A line through some points. A path takes no percentages, so it is drawn piece by piece. */
export function lineThrough(at: PlotScale, points: readonly PlotPoint[], className = 'curve'): Element {
  const pieces = points.slice(1).map((point, before) => {
    const [from, to] = [at(...points[before]), at(...point)];
    return element('line', { x1: from.x, y1: from.y, x2: to.x, y2: to.y });
  });
  return element('g', { class: className }, pieces);
}

export function dots(at: PlotScale, points: readonly PlotPoint[]): Element[] {
  return points.map((point) =>
    element('circle', { cx: at(...point).x, cy: at(...point).y, r: 4, fill: 'var(--accent)' }),
  );
}

/** A range that holds the values with a little room, also when they are all one. */
export function rangeAround(values: readonly number[]): [low: number, high: number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = (high - low) * 0.05 || Math.abs(high) * 0.05 || 1;
  return [low - room, high + room];
}

/** Small plots side by side, each with a heading and a sentence. */
export function panels(...each: readonly (readonly [title: string, explanation: string, content: Element])[]): Element {
  const cards = each.map(([title, text, content]) =>
    element('div', {}, [element('h3', {}, [title]), ...(text ? [element('p', {}, [text])] : []), content]),
  );
  return element('div', { class: 'panels' }, cards);
}
