// The cards of PRINT_MODEL's SVG, whose tests read as SQL.
import { element } from '../../../base/markup.js';
import { clipped } from '../../../models/report/html.js';
import { showIdentifier } from '../../../sql/names.js';
import { testText } from '../conditions.js';
import type { TreeModel } from '../model.js';
import { type CardDesign, type CardEntry, PADDING } from './diagram.js';

const CONDITION_LETTERS = 33;
const CLASS_LETTERS = 13;
const PALETTE = { paper: '#fff', panel: '#f3f6f9', ink: '#1b1f24', muted: '#57606a', line: '#e3e7ec', edge: '#b6bec8' };

export function printedCards(model: TreeModel): CardDesign {
  return {
    size: { width: 244, height: 58 },
    palette: PALETTE,
    shortClass: (label) => clipped(label, CLASS_LETTERS),
    caption: (_node, entry) => {
      const { condition, short, takesMissing } = entry
        ? entryTest(model, entry)
        : { condition: 'All rows', short: 'All rows', takesMissing: false };
      const star = takesMissing ? [element('tspan', { fill: PALETTE.muted }, [' *'])] : [];
      return {
        test: takesMissing ? `${condition} or missing` : condition,
        lines: [element('text', { x: PADDING, y: 18 }, [short, ...star])],
      };
    },
  };
}

/** A threshold is never cut short: the column's name gives way. */
function entryTest(
  { inputs }: TreeModel,
  { split, left }: CardEntry,
): { condition: string; short: string; takesMissing: boolean } {
  const input = inputs[split.input];
  const condition = testText(input, split, left);
  const test = condition.slice(showIdentifier(input.name).length);
  const name = clipped(input.name, Math.max(input.nominal ? 14 : 6, CONDITION_LETTERS - test.length));
  const short = input.nominal ? clipped(name + test, CONDITION_LETTERS) : name + test;
  return { condition, short, takesMissing: split.missingLeft === left && test !== ' IS NULL' };
}
