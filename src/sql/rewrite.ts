// Changes to SQL text that leave its strings and quoted names alone.
import { type Token, tokenize } from './tokens.js';

/** `replacement` gives nothing for a token that stays. */
export function replaceTokens(sql: string, replacement: (token: Token) => string | undefined): string {
  let written = '';
  let from = 0;
  for (const token of tokenize(sql)) {
    const text = replacement(token);
    if (text === undefined) continue;
    written += sql.slice(from, token.start) + text;
    from = token.end;
  }
  return written + sql.slice(from);
}

/** `from` is all that follows FROM in a query of ours, with or without a WHERE. Gives it with further conditions. */
export function narrowed(from: string, conditions: readonly string[]): string {
  if (conditions.length === 0) return from;
  let depth = 0;
  for (const { kind, text, end } of tokenize(from)) {
    depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    if (depth > 0 || kind !== 'word' || text !== 'WHERE') continue;
    return `${from.slice(0, end)} (${[from.slice(end), ...conditions].join(') AND (')})`;
  }
  return `${from} WHERE (${conditions.join(') AND (')})`;
}

/** `expression AS name` for each of some expressions by name. */
export function selectList(named: Readonly<Record<string, string>>): string {
  return Object.entries(named)
    .map(([name, sql]) => `${sql} AS ${name}`)
    .join(', ');
}
