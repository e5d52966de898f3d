import { asInteger, LONGEST_RANDOM_TEXT, randomCharacter, reversedHex, type ValueSql } from '../queries/values.js';

const asBytes = (sql: string): string => `CAST(${sql} AS BLOB)`;
const asText = (sql: string): string => `CAST(${sql} AS VARCHAR)`;
const toHex = (sql: string): string => `lower(hex(${asBytes(sql)}))`;
const byteCount = (sql: string): string => asInteger(`octet_length(${asBytes(sql)})`);

/** Both branches must be valid for either type, though only one is evaluated. */
const byType = (lob: string, ofBytes: string, ofText: string): string =>
  asInteger(`CASE WHEN typeof(${lob}) = 'BLOB' THEN ${ofBytes} ELSE ${ofText} END`);

export function duckDbValues(text: (value: string) => string): ValueSql {
  // Blobs cannot be searched. The spaces keep a match from starting within a byte.
  const spaced = (sql: string): string => `regexp_replace(${toHex(sql)}, '(..)', ${text('\\1 ')}, 'g')`;
  return {
    uniform: () => 'random()',
    seed: (fraction) => `SELECT setseed(${fraction})`,
    randomText: (alphabet, length) => {
      const places = `range(least(coalesce(${asInteger(length)}, 0), ${LONGEST_RANDOM_TEXT}))`;
      return `coalesce(list_aggr(list_transform(${places}, lambda espalier_place: ${randomCharacter(alphabet)}), 'string_agg', ''), '')`;
    },
    encode: (sql) => `encode(${asText(sql)})`,
    decode: (sql) => `decode(${asBytes(sql)})`,
    byteCount,
    reversed: (sql) => `unhex(${reversedHex(toHex(sql), text)})`,
    binary: {
      toHex,
      fromHex: (sql) => `unhex(${sql})`,
      bitwise: (operation, left, right) => {
        const [a, b] = [left, right].map((sql) => `CAST(${sql} AS BIT)`);
        return asBytes({ and: `${a} & ${b}`, or: `${a} | ${b}`, xor: `xor(${a}, ${b})` }[operation]);
      },
      decimalText: asText,
      length: (lob) => byType(lob, byteCount(lob), `length(${asText(lob)})`),
      slice: (lob, from, count) => `array_slice(${lob}, ${from}, CAST(${from} AS BIGINT) + (${count}) - 1)`,
      find: (lob, pattern) =>
        byType(
          lob,
          `(instr(${spaced(lob)}, ${spaced(pattern)}) + 2) // 3`,
          `instr(${asText(lob)}, ${asText(pattern)})`,
        ),
    },
  };
}
