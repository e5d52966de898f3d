import { distance } from 'fastest-levenshtein';

const LONGEST_SHOWN = 80;

/** A user's text, cut short enough for a message. */
export function shorten(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}...` : text;
}

/** ` Did you mean x?` when a candidate is near enough to be a slip of the keyboard, else nothing. */
export function suggestion(typed: string, candidates: readonly string[]): string {
  const wanted = shorten(typed).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(1, Math.min(3, Math.floor(wanted.length / 2))) + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest === undefined ? '' : ` Did you mean ${nearest}?`;
}

/** `a, b or c`, cut off after `most` items. */
export function listOf(items: readonly string[], conjunction: 'and' | 'or' = 'and', most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 row`, `2,000 rows`. */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${withCommas(count)} ${count === 1 ? singular : plural}`;
}

/** A figure for reading, not for computing with. */
export function rounded(value: number, digits = 4): string {
  return String(Number(value.toPrecision(digits)));
}
