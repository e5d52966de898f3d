import { groupBy } from '../../base/collections.js';

/**
 * Gives a function that cuts each of `names` to `most` letters. A name loses its middle, unless it would then look
 * like another: those keep the part where they differ, and are numbered if even that is not enough.
 */
export function shortener(names: Iterable<string>, most: number): (name: string) => string {
  const short = new Map<string, string>();
  const all = [...new Set(names)];
  for (const [cut, alike] of groupBy(all, (name) => withoutMiddle([...name], most))) {
    const spelt = alike.map((name) => [...name]);
    const differsAt = spelt[0].findIndex((letter, at) => spelt.some((other) => other[at] !== letter));
    const from = Math.max(0, (differsAt < 0 ? spelt[0].length : differsAt) - Math.floor(most / 4));
    for (const [at, letters] of spelt.entries()) {
      const isClear = alike.length === 1 || letters.length <= most;
      short.set(alike[at], isClear ? cut : withoutEnds(letters, from, most));
    }
  }
  for (const [cut, alike] of groupBy(all, (name) => short.get(name))) {
    if (alike.length > 1) for (const [at, name] of alike.entries()) short.set(name, `${cut} (${at + 1})`);
  }
  return (name) => short.get(name) ?? name;
}

function withoutMiddle(letters: readonly string[], most: number): string {
  const tail = Math.floor((most - 1) / 2);
  return (letters.length > most ? [...letters.slice(0, most - 1 - tail), '…', ...letters.slice(-tail)] : letters).join(
    '',
  );
}

function withoutEnds(letters: readonly string[], from: number, most: number): string {
  const to = from + most - 2;
  return `${from > 0 ? '…' : ''}${letters.slice(from, to).join('')}${to < letters.length ? '…' : ''}`;
}
