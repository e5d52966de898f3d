// The parts that every report is built from.
import { createHash } from 'node:crypto';
import { type Content, type Element, element, inlineMarkup } from '../../base/markup.js';
import { STYLE } from './style.js';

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
export function table(titles: readonly string[], rows: readonly (readonly Content[])[], className?: string): Element {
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
      rows.map((row) => element('tr', {}, row.map(cell))),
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

/** The policy lets the page run its own script and load nothing. */
export function page(title: string, body: readonly Element[], script = ''): string {
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    inlineMarkup(element('title', {}, [title])),
    `<style>${STYLE}</style>`,
    inlineMarkup(element('main', {}, [element('h1', {}, [title]), ...body])),
    ...(script ? [`<script type="module">${script}</script>`] : []),
    '</html>',
  ].join('\n');
}
