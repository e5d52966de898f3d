// Drivers such as psycopg2 write values into the SQL, in PostgreSQL's spelling. DuckDB reads two kinds otherwise:
// it takes '\x00ff' for a byte and two letters, and does not know '{1,2}' for an array.
import { duckDbDialect as dialect } from '../../../engines/duckdb/dialect.js';
import type { DataType } from '../../../engines/types.js';
import { replaceTokens } from '../../../sql/rewrite.js';
import { type Token, tokenize, unquote, wordOf } from '../../../sql/tokens.js';
import { readParameter } from '../values/parameters.js';
import { type WireType, wireTypeOf } from '../values/wire-types.js';

const WORTH_A_LOOK = /bytea|'\{/i;
const MAY_BE_AMBIGUOUS = /'(\\+x|\{)/;
const HEX = /^\\x[\da-f]*$/i;
const TYPE_TOKENS = 9;

const BYTES: DataType = { kind: 'composite', name: 'BLOB' };

/** The content of a plain string, or of an E string whose only escape is that of the backslash. */
function contentOf({ kind, text }: Token): string | undefined {
  if (kind !== 'string' || text[0] === '$') return undefined;
  if (text[0] === "'") return unquote(text);
  return text.replaceAll('\\\\', '').includes('\\') ? undefined : unquote(text.slice(1)).replaceAll('\\\\', '\\');
}

/** Nothing if the text is not in PostgreSQL's spelling of the type. It may be in DuckDB's. */
function respelled(content: string, type: WireType): string | undefined {
  const isBytes = !type.isArray && type.scalar.name === 'bytea';
  if (isBytes && (HEX.test(content) ? content.length % 2 > 0 : content.includes('\\x'))) return undefined;
  if (!isBytes && !(type.isArray && /^\{.*\}$/s.test(content))) return undefined;
  return dialect.text(String(readParameter(Buffer.from(content), 'text', type).value));
}

/** The type that the constant at this place is cast to, as far as its spelling depends on it. */
function castAt(tokens: readonly Token[], at: number): DataType | undefined {
  if (wordOf(tokens[at - 1]) === 'BYTEA') return BYTES;
  const after = tokens.slice(at + 1, at + TYPE_TOKENS).map(wordOf);
  const [, name, brackets] =
    /^(?:::|AS) (\w+)(?: PRECISION| VARYING| WITH\w* TIME ZONE| \( [\d ,]+ \))?( \[ \])?/.exec(after.join(' ')) ?? [];
  if (brackets) return { kind: 'composite', name: name === 'BYTEA' ? 'BLOB[]' : 'VARCHAR[]' };
  return name === 'BYTEA' ? BYTES : undefined;
}

/** Respells the constants that are cast to bytea or to an array. */
export function withCastConstants(sql: string): string {
  if (!WORTH_A_LOOK.test(sql)) return sql;
  const tokens = [...tokenize(sql)];
  let at = -1;
  return replaceTokens(sql, (token) => {
    at++;
    const content = contentOf(token);
    const type = content === undefined ? undefined : castAt(tokens, at);
    return type && respelled(content ?? '', wireTypeOf(type));
  });
}

/**
 * Respells the constants that have no cast, where the engine expects bytes or a list. `typesOf` gives the types that
 * the engine infers for the placeholders of a statement, of which the client's own are the first `given`.
 */
export async function withBareConstants(
  sql: string,
  given: number,
  typesOf: (sql: string, count: number) => Promise<readonly DataType[] | undefined>,
): Promise<string> {
  if (!MAY_BE_AMBIGUOUS.test(sql)) return sql;
  const doubtful = new Map<number, { content: string; index: number }>();
  const probe = replaceTokens(sql, (token) => {
    const content = contentOf(token) ?? '';
    // One byte is spelt alike in both, and a JSON object is no array.
    const isDoubtful = HEX.test(content) ? content.length !== 4 : /^\{(?!\s*["'][^"']*["']\s*:).*\}$/s.test(content);
    if (!isDoubtful || /^\s*::/.test(sql.slice(token.end, token.end + TYPE_TOKENS))) return undefined;
    doubtful.set(token.start, { content, index: given + doubtful.size });
    return ` $${given + doubtful.size} `;
  });
  const types = doubtful.size > 0 ? await typesOf(probe, given + doubtful.size) : undefined;
  if (!types) return sql;
  return replaceTokens(sql, ({ start }) => {
    const constant = doubtful.get(start);
    return constant && respelled(constant.content, wireTypeOf(types[constant.index]));
  });
}
