import { type ValueSql, writtenInteger } from '../queries/values.js';

let draws = 0;

/** Equal expressions are evaluated once, so each draw gets an argument of its own. */
const uniform = (): string => `(bitShiftRight(rand64(${draws++}), 11) / ${2 ** 53})`;

/** Longer text would outgrow the server's limits on a statement. */
const MOST_DRAWS = 500;

/** Text and bytes are one type here, and it counts in bytes. */
export const clickHouseValues: ValueSql = {
  uniform,
  randomText: (alphabet, length) => {
    const count = writtenInteger(length);
    if (count === undefined || count > MOST_DRAWS) return undefined;
    const character = (): string =>
      `substring(materialize(${alphabet}), 1 + rand(${draws++}) % length(${alphabet}), 1)`;
    return `concat(${["''", "''", ...Array.from({ length: count }, character)].join(', ')})`;
  },
  encode: (sql) => `toString(${sql})`,
  decode: (sql) => `toString(${sql})`,
  byteCount: (sql) => `toInt32(length(${sql}))`,
  reversed: (sql) => `reverse(${sql})`,
};
