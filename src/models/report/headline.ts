// The one measure that a report opens with, beside what it would be with no model.
import { type Element, element } from '../../base/markup.js';
import { figure, paragraph, percent } from './html.js';

export function headline(value: string, meaning: string, ...context: Element[]): Element {
  return element('div', { class: 'headline' }, [
    element('p', { class: 'measure' }, [element('strong', {}, [value]), ` ${meaning}`]),
    ...context,
  ]);
}

/** How a model does on some rows, and how a constant guess does on them. */
export type Performance =
  | { readonly accuracy: number; readonly guess: string; readonly guessAccuracy: number }
  | { readonly error: number; readonly guessError: number };

/** `rows` names the rows that were measured, and `about` says more of them. `caution` says why the measure may flatter. */
export function performanceHeadline(
  performance: Performance,
  rows: string,
  { about, caution }: { readonly about?: string; readonly caution?: string },
): Element {
  const notes = [
    ...(about ? [paragraph(about)] : []),
    ...(caution ? [element('p', { class: 'caution' }, [caution])] : []),
  ];
  if ('accuracy' in performance) {
    const { accuracy, guess, guessAccuracy } = performance;
    const baseline = paragraph(`Always guessing ${guess} would get ${percent(guessAccuracy)} right.`);
    return headline(percent(accuracy), `of ${rows} are predicted right`, baseline, ...notes);
  }
  const baseline = paragraph(
    `Always guessing the training mean would miss by ${figure(performance.guessError)}. Both are root mean squared errors.`,
  );
  return headline(figure(performance.error), `is the typical error on ${rows}`, baseline, ...notes);
}
