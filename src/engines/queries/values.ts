// What the functions of DBMS_RANDOM, DBMS_LOB and UTL_RAW are made of in a query. Arguments and results are expressions.

export interface ValueSql {
  /** A double in [0, 1), drawn anew for each row and for each use. */
  uniform(): string;
  /** The query that seeds `uniform` for the connection, from a number in [0, 1). */
  seed?(fraction: number): string;
  /** `length` characters of an ASCII alphabet, drawn anew for each row. Undefined for a length that the engine cannot take. */
  randomText(alphabet: string, length: string): string | undefined;
  /** Text as its UTF-8 bytes. */
  encode(text: string): string;
  decode(bytes: string): string;
  byteCount(bytes: string): string;
  reversed(bytes: string): string;
  /** For an engine with a binary type. It must also have PostgreSQL's functions for text, and recursive queries. */
  readonly binary?: BinarySql;
}

export type BitOperation = 'and' | 'or' | 'xor';

/** A `lob` is text, counted in characters, or bytes. Only the engine knows which. */
export interface BinarySql {
  /** In lower case. */
  toHex(bytes: string): string;
  fromHex(hex: string): string;
  /** For operands of one length, which is not 0. */
  bitwise(operation: BitOperation, left: string, right: string): string;
  /** A number as text, with no exponent unless the engine cannot do without one. */
  decimalText(number: string): string;
  length(lob: string): string;
  /** `from` is at least 1, and `count` at least 0. */
  slice(lob: string, from: string, count: string): string;
  /** The position of the first match, or 0. */
  find(lob: string, pattern: string): string;
}

export const asInteger = (sql: string): string => `CAST(${sql} AS INTEGER)`;

/** The value of a whole number that is written out, with or without brackets and a cast. */
export function writtenInteger(sql: string): number | undefined {
  const [, digits] = /^[\s(]*(?:CAST\()?'?(\d+)'?(?: AS \w+)?[\s)]*$/i.exec(sql) ?? [];
  return digits === undefined ? undefined : Number(digits);
}

export const LONGEST_RANDOM_TEXT = 4000;

/** PostgreSQL and DuckDB draw a character alike. */
export const randomCharacter = (alphabet: string): string =>
  `substr(${alphabet}, 1 + ${asInteger(`floor(random() * length(${alphabet}))`)}, 1)`;

/** Hex digits with their bytes backwards. `text` writes a literal. */
export const reversedHex = (hex: string, text: (value: string) => string): string =>
  `regexp_replace(reverse(${hex}), '(.)(.)', ${text('\\2\\1')}, 'g')`;
