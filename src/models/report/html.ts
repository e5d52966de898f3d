// The parts that every report is built from, and how numbers, colours and long texts appear in them.
import { type Content, type Element, element } from '../../base/markup.js';
import { rounded, withCommas } from '../../base/wording.js';

/** A column whose title ends in this holds numbers. */
export const NUMERIC = '#';

export const paragraph = (text: string): Element => element('p', {}, [text]);

export function section(title: string, explanation: string, ...content: Element[]): Element {
  return element('section', {}, [element('h2', {}, [title]), paragraph(explanation), ...content]);
}

export function facts(figures: Readonly<Record<string, string>>): Element {
  const pairs = Object.entries(figures).map(([name, value]) =>
    element('div', {}, [element('dt', {}, [name]), element('dd', {}, [value])]),
  );
  return element('dl', {}, pairs);
}

/** The first cell of a row is its heading. */
export function table(
  titles: readonly string[],
  rows: readonly (readonly Content[])[],
  { className, rowIds }: { className?: string; rowIds?: readonly string[] } = {},
): Element {
  const classOf = (at: number): string | undefined => (titles[at].endsWith(NUMERIC) ? 'number' : undefined);
  const head = titles.map((title, at) =>
    element('th', { scope: 'col', class: classOf(at) }, [title.replace(NUMERIC, '')]),
  );
  const cell = (content: Content, at: number): Element =>
    element(at === 0 ? 'th' : 'td', { scope: at === 0 ? 'row' : undefined, class: classOf(at) }, [content]);
  return element('table', { class: className }, [
    element('thead', {}, [element('tr', {}, head)]),
    element(
      'tbody',
      {},
      rows.map((row, at) => element('tr', { id: rowIds?.[at] }, row.map(cell))),
    ),
  ]);
}

/** A region that scrolls, which the keyboard can reach too. */
export function scrolling(label: string, content: Element): Element {
  return element('div', { class: 'scroll', tabindex: 0, role: 'region', 'aria-label': label }, [content]);
}

/** A bar between two shares of its track. The figure stands beside it, so it is hidden from screen readers. */
export function bar(from: number, to: number, colour: string): Element {
  const [left, width] = [Math.min(from, to), Math.abs(to - from)].map((share) => (100 * share).toFixed(1));
  const style = `left:${left}%;width:${width}%;background:${colour}`;
  return element('div', { class: 'track', 'aria-hidden': true }, [element('span', { style })]);
}

export function swatched(colour: string, text: string, name = 'span'): Element {
  return element(name, {}, [element('span', { class: 'swatch', style: `background:${colour}` }), text]);
}

/** Okabe and Ito's colours, which people with any common kind of colour blindness can tell apart. */
export const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442'] as const;
export const OTHER_COLOUR = '#8a8f98';

export function figure(value: number, digits = 4): string {
  const isWhole = Number.isInteger(value) || Math.abs(value) >= 10 ** digits;
  const shown = isWhole ? Math.round(value) : Number(rounded(value, digits));
  return Number.isSafeInteger(shown) ? withCommas(shown) : rounded(value, digits);
}

/** With so many decimals. What rounds to zero has no sign, and `plus` is the sign of what is above it. */
export function decimals(value: number, places: number, plus = ''): string {
  const size = Math.abs(value).toFixed(places);
  return Number(size) === 0 ? size : `${value < 0 ? '−' : plus}${size}`;
}

/** With enough digits to show differences as small as the spread. */
export function figureAmong(value: number, spread: number): string {
  const extra = spread > 0 ? Math.ceil(Math.log10(Math.max(1, Math.abs(value) / spread))) : 3;
  return figure(value, Math.min(15, 3 + extra));
}

/** A share that is not quite all or nothing never shows as such. */
export function percent(share: number): string {
  if (share > 0 && share < 0.0005) return '<0.1%';
  return share < 1 && share >= 0.9995 ? '>99.9%' : `${Number((100 * share).toFixed(1))}%`;
}

export function clipped(text: string, most: number): string {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : text;
}

export function importanceSection(
  explanation: string,
  inputs: readonly { name: string; importance: number }[],
): Element {
  const ranked = inputs.toSorted((a, b) => b.importance - a.importance);
  const rows = ranked.map(({ name, importance }) => [
    name,
    percent(importance),
    bar(0, importance / (ranked[0].importance || 1), COLOURS[0]),
  ]);
  const title = 'Column importance';
  return section(title, explanation, scrolling(title, table(['Column', `Share${NUMERIC}`, ''], rows)));
}
