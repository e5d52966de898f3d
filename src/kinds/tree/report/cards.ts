// The cards of the report, which are in plain words and take their colours from the page's theme.
import { element } from '../../../base/markup.js';
import { clipped } from '../../../models/report/html.js';
import { shortener } from '../../../models/report/short-names.js';
import { type CardDesign, PADDING } from '../diagram/diagram.js';
import type { PlainWords } from './plain-words.js';

export const CARD = { width: 236, height: 72 };
const LETTERS = { line: 34, value: 24, class: 15 };
const PALETTE = {
  paper: 'var(--paper)',
  panel: 'var(--panel)',
  ink: 'var(--ink)',
  muted: 'var(--muted)',
  line: 'var(--line)',
  edge: 'var(--edge)',
};

export function reportCards(words: PlainWords): CardDesign {
  const { inputs, classes = [], target } = words.model;
  const shortName = shortener([target.name, ...inputs.map(({ name }) => name)], LETTERS.line);
  const shortLabels = inputs.map(({ labels }) => shortener(labels, LETTERS.value));
  const lines = (first: string, second: string, orMissing = false) => [
    element('text', { x: PADDING, y: 17 }, [first]),
    element('text', { x: PADDING, y: 32 }, [
      second,
      ...(orMissing ? [element('tspan', { fill: PALETTE.muted }, [', or missing'])] : []),
    ]),
  ];
  return {
    size: CARD,
    palette: PALETTE,
    shortClass: shortener(classes, LETTERS.class),
    caption: (node, entry) => {
      if (!entry) return { test: 'All rows', lines: lines(shortName(target.name), 'in all training rows') };
      const { split, left } = entry;
      const { name, nominal } = inputs[split.input];
      const { test, orMissing } = words.entry(split, left, shortLabels[split.input]);
      return {
        test: `${name} ${words.entry(split, left).test}${orMissing ? ', or missing' : ''}`,
        lines: lines(shortName(name), nominal ? clipped(test, LETTERS.line) : test, orMissing),
        // The page builds a node's rule from the last such phrase for each input on the way to it.
        attributes: { 'data-input': split.input, 'data-phrase': words.rule(node).get(split.input) },
      };
    },
  };
}
