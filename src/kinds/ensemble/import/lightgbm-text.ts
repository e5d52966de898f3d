// The parts of LightGBM's text, each checked as it is taken.
import { isIndex, malformed } from './booster.js';

/** Some `key=value` lines, each of which follows a line break. */
export class TextBlock {
  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {}

  /** The rest of the line that starts so. */
  after(start: string): string | undefined {
    const at = this.text.indexOf(`\n${start}`);
    if (at < 0) return undefined;
    const end = this.text.indexOf('\n', at + 1);
    return this.text.slice(at + 1 + start.length, end < 0 ? undefined : end);
  }

  get(key: string): string {
    const value = this.after(`${key}=`);
    if (value === undefined) throw this.fault(`has no ${key}`);
    return value;
  }

  count(key: string): number {
    const count = Number(this.get(key) || Number.NaN);
    if (!isIndex(count, 2 ** 31)) throw this.fault(`has a ${key} that is no whole number`);
    return count;
  }

  words(key: string, length: number): string[] {
    const value = this.get(key);
    const words = value === '' ? [] : value.split(' ', length + 1);
    if (words.length !== length) throw this.fault(`does not have ${length} items in ${key}`);
    return words;
  }

  /** What is no number is NaN. */
  numbers(key: string, length: number): number[] {
    return this.words(key, length).map((word) =>
      Number(word.endsWith('inf') ? word.replace('inf', 'Infinity') : word || Number.NaN),
    );
  }

  fault(what: string): Error {
    return malformed('LightGBM', `${this.name} ${what}`);
  }
}
