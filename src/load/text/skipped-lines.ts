import { badOption } from '../check-options.js';

/** A test for the lines that a text such as `2,150-152,900-` names. */
export function parseSkippedLines(text: string | undefined): (line: number) => boolean {
  const ranges = (text === undefined ? [] : String(text).split(',')).map((part) => {
    const [, first, dash, last] = /^\s*([1-9]\d*)(-(\d*))?\s*$/.exec(part) ?? [];
    const range = [Number(first), dash ? Number(last || Number.POSITIVE_INFINITY) : Number(first)];
    if (!(range[0] <= range[1])) throw badOption('skip', 'Expected line numbers and ranges, as in 2,150-152 or 150-.');
    return range;
  });
  return (line) => ranges.some(([first, last]) => first <= line && line <= last);
}
