import { EspalierError } from '../../base/errors.js';
import { withCommas } from '../../base/wording.js';
import type { Dialect } from '../../engines/dialect.js';
import { LONGEST_RANDOM_TEXT, writtenInteger } from '../../engines/queries/values.js';

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';

const ALPHABETS: Readonly<Record<string, string>> = {
  L: UPPER.toLowerCase(),
  A: UPPER + UPPER.toLowerCase(),
  X: `${UPPER}0123456789`,
  P: String.fromCharCode(...Array.from({ length: 95 }, (_, at) => 32 + at)),
};

export const alphabetFor = (option: string | null): string => ALPHABETS[option?.toUpperCase() ?? ''] ?? UPPER;

export function checkedLength(length: number): number {
  if (length <= LONGEST_RANDOM_TEXT) return Math.max(length, 0);
  throw new EspalierError('INVALID_PARAMETER', `len is ${length}. The limit is ${withCommas(LONGEST_RANDOM_TEXT)}.`);
}

export function randomTextSql({ values, text }: Dialect, option: string, length: string): string | undefined {
  checkedLength(writtenInteger(length) ?? 0);
  const drawn = (alphabet: string): string | undefined => values.randomText(text(alphabet), length);
  const [, letter] = /^\s*'(\w?)'\s*$/.exec(option) ?? [];
  if (letter !== undefined) return drawn(alphabetFor(letter));
  const otherwise = drawn(UPPER);
  const cases = Object.entries(ALPHABETS).map(
    ([name, alphabet]) => `WHEN upper(${option}) = '${name}' THEN ${drawn(alphabet)}`,
  );
  return otherwise && `CASE ${cases.join(' ')} ELSE ${otherwise} END`;
}
