/** Quotes are doubled, so that a standard tokenizer finds the same ends as ClickHouse does. */
const ESCAPES: Readonly<Record<string, string>> = { '\0': '\\0', '\\': '\\\\', "'": "''", '"': '""' };
const LEAST_NORMAL = 2 ** -1022;

export const text = (value: string): string => `'${value.replace(/[\0\\']/g, (found) => ESCAPES[found])}'`;

export const identifier = (name: string): string => `"${name.replace(/[\0\\"]/g, (found) => ESCAPES[found])}"`;

/** The table of that very name, whatever a running call has staged in its place. */
export const qualified = ({ schema, name }: { schema: string; name: string }): string =>
  `${identifier(schema)}.${identifier(name)}`;

/** The parser reads numbers exactly, where a cast from text does not. It refuses subnormal ones, so those are computed. */
function unbracketedDouble(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (value === 0 || Math.abs(value) >= 2 * LEAST_NORMAL) return value.toExponential();
  return `${(value * 2 ** 64).toExponential()} / ${(2 ** 64).toExponential()}`;
}

/** Brackets keep a sign from meeting a minus before it, which would start a comment. */
export function double(value: number): string {
  const literal = unbracketedDouble(value);
  return /^-| /.test(literal) ? `(${literal})` : literal;
}

/** An array of plain literals is one node to the parser, however long. Numbers are doubles. */
export function array(values: readonly (number | string)[]): string {
  return `[${values.map((value) => (typeof value === 'number' ? unbracketedDouble(value) : text(value))).join(',')}]`;
}

export const integers = (values: readonly number[]): string => `[${values.join(',')}]`;
