import { groupBy } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import { type Element, element } from '../../base/markup.js';
import { withCommas } from '../../base/wording.js';
import type { Performance } from './headline.js';
import { COLOURS, facts, percent, scrolling, section } from './html.js';
import { shortener } from './short-names.js';

export interface Confusion {
  readonly actual: string;
  readonly predicted: string;
  readonly count: number;
}

const MOST_CLASSES = 40;
/** With more letters than this in all, the headings of the columns stand upright. */
const WIDE_LETTERS = 60;

const rowsIn = (confusions: readonly Confusion[] = []): number => sum(confusions.map(({ count }) => count));
const isRight = ({ actual, predicted }: Confusion): boolean => actual === predicted;

export function classPerformance(confusions: readonly Confusion[], guess: string): Performance {
  const shareOf = (some: readonly Confusion[]): number => rowsIn(some) / rowsIn(confusions);
  const guessed = confusions.filter(({ actual }) => actual === guess);
  return { accuracy: shareOf(confusions.filter(isRight)), guess, guessAccuracy: shareOf(guessed) };
}

export function confusionSection(
  tableName: string,
  classes: readonly string[],
  confusions: readonly Confusion[],
): Element {
  const byActual = groupBy(confusions, ({ actual }) => actual);
  const all = [...new Set([...classes, ...byActual.keys()])];
  const commonest = new Set(
    all.toSorted((a, b) => rowsIn(byActual.get(b)) - rowsIn(byActual.get(a))).slice(0, MOST_CLASSES),
  );
  const shown = all.filter((label) => commonest.has(label));
  const recall = (own: readonly Confusion[]): number => rowsIn(own.filter(isRight)) / rowsIn(own);

  const short = shortener(shown, 24);
  const heading = (text: string, scope: string): Element =>
    element('th', { scope, title: text }, [element('span', {}, [short(text)])]);
  const row = (actual: string): Element => {
    const own = byActual.get(actual) ?? [];
    const byPredicted = groupBy(own, ({ predicted }) => predicted);
    const cells = shown.map((predicted) => cell(rowsIn(byPredicted.get(predicted)), rowsIn(own), predicted === actual));
    return element('tr', {}, [
      heading(actual, 'row'),
      ...cells,
      element('td', { class: 'number' }, [own.length > 0 ? percent(recall(own)) : '']),
    ]);
  };
  const isWide = shown.map(short).join('').length > WIDE_LETTERS;
  const matrix = element(
    'table',
    { class: isWide ? 'matrix wide' : 'matrix', style: `--columns:${shown.length + 2}` },
    [
      element('thead', {}, [
        element(
          'tr',
          {},
          ['Actual\u00a0↓ Predicted\u00a0→', ...shown, 'Recall'].map((text) => heading(text, 'col')),
        ),
      ]),
      element('tbody', {}, shown.map(row)),
    ],
  );
  const cut =
    all.length > shown.length ? ` It has the ${MOST_CLASSES} commonest of ${withCommas(all.length)} classes.` : '';
  return section(
    'Confusion matrix',
    `The rows of ${tableName} by their actual and predicted class. Right predictions are bold, and a class's recall is the share of its rows that are right.${cut}`,
    facts({
      'Test rows': withCommas(rowsIn(confusions)),
      Accuracy: percent(recall(confusions)),
      'Mean recall': percent(sum([...byActual.values()].map(recall)) / byActual.size),
    }),
    scrolling('Confusion matrix', matrix),
  );
}

/** The shade stays faint enough for the text of either theme. */
function cell(count: number, ofClass: number, right: boolean): Element {
  const alpha = count > 0 ? Math.round(25 + (100 * count) / ofClass) : 0;
  const style = `background:${COLOURS[right ? 0 : 1]}${alpha.toString(16).padStart(2, '0')}${right ? ';font-weight:700' : ''}`;
  return element('td', { class: 'number', style }, [withCommas(count)]);
}
