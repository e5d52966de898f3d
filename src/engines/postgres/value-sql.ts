import {
  asInteger,
  LONGEST_RANDOM_TEXT,
  randomCharacter,
  reversedHex,
  type ValueSql,
  writtenInteger,
} from '../queries/values.js';

const OPERATORS = { and: '&', or: '|', xor: '#' } as const;
const COLUMN = /^\s*(?:(?:[a-z_]\w*|"[^"]+")\.)*(?:[a-z_]\w*|"[^"]+")\s*$/i;

const asBytes = (sql: string): string => `CAST(${sql} AS BYTEA)`;
const toHex = (sql: string): string => `encode(${asBytes(sql)}, 'hex')`;
const fromHex = (sql: string): string => `decode(${sql}, 'hex')`;

/** A subquery that names no column is run once for all rows, so any other length has its draws written out. */
function randomText(alphabet: string, length: string): string | undefined {
  const character = randomCharacter(alphabet);
  const count = writtenInteger(length);
  if (count !== undefined) return `array_to_string(ARRAY[${["''", ...Array(count).fill(character)].join(', ')}], '')`;
  if (!COLUMN.test(length)) return undefined;
  const places = `generate_series(1, least(coalesce(${asInteger(length)}, 0), ${LONGEST_RANDOM_TEXT}))`;
  return `array_to_string(ARRAY(SELECT ${character} FROM ${places}), '')`;
}

export function postgresValues(text: (value: string) => string): ValueSql {
  return {
    uniform: () => 'random()',
    seed: (fraction) => `SELECT setseed(${fraction})`,
    randomText,
    encode: (sql) => `convert_to(CAST(${sql} AS TEXT), 'UTF8')`,
    decode: (sql) => `convert_from(${asBytes(sql)}, 'UTF8')`,
    byteCount: (sql) => `octet_length(${asBytes(sql)})`,
    reversed: (sql) => fromHex(reversedHex(toHex(sql), text)),
    binary: {
      toHex,
      fromHex,
      bitwise: (operation, left, right) => {
        const [a, b] = [left, right].map((sql) => `CAST('x' || ${toHex(sql)} AS VARBIT)`);
        // The binary form of bits is their count in four bytes, and then the bits.
        return `substr(varbit_send(${a} ${OPERATORS[operation]} ${b}), 5)`;
      },
      // A double that is cast straight to NUMERIC keeps only 15 digits.
      decimalText: (sql) => `CAST(CAST(CAST(${sql} AS TEXT) AS NUMERIC) AS TEXT)`,
      length: (lob) => `length(${lob})`,
      slice: (lob, from, count) => `substr(${lob}, ${from}, ${count})`,
      find: (lob, pattern) => `position((${pattern}) IN (${lob}))`,
    },
  };
}
