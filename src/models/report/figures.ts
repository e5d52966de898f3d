// How numbers, colours and long texts appear in a report.
import { rounded, withCommas } from '../../base/wording.js';

/** Okabe and Ito's colours, which people with any common kind of colour blindness can tell apart. */
export const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442'] as const;
export const OTHER_COLOUR = '#8a8f98';

export function figure(value: number, digits = 4): string {
  const isWhole = Number.isInteger(value) || Math.abs(value) >= 10 ** digits;
  const shown = isWhole ? Math.round(value) : Number(rounded(value, digits));
  return Number.isSafeInteger(shown) ? withCommas(shown) : rounded(value, digits);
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
