// A marker such as `:name` becomes a variable, so its value is bound as any variable's is, and a block can assign to it.
import { type Token, tokenize, wordOf, words } from '../../sql/tokens.js';

const AFTER_LABEL = words('BEGIN LOOP WHILE REPEAT FOR');

export const variableFor = (marker: string): string => `@bind_${marker}`;

/** The markers' names are in lower case, without the colon. */
export function withVariables(statement: string): { sql: string; markers: string[] } {
  const tokens = [...tokenize(statement)];
  const markers: string[] = [];
  const brackets: string[] = [];
  let sql = '';
  let from = 0;
  for (const [at, { text, start }] of tokens.entries()) {
    if (/^[([{]$/.test(text)) brackets.push(text);
    if (/^[)\]}]$/.test(text)) brackets.pop();
    if (text !== ':' || !startsMarker(tokens, at, brackets.at(-1))) continue;
    const name = tokens[at + 1].text.toLowerCase();
    markers.push(name);
    sql += `${statement.slice(from, start)} ${variableFor(name)}`;
    from = tokens[at + 1].end;
  }
  return { sql: sql + statement.slice(from), markers };
}

/** A colon also follows a label, and stands within `list[1:n]` and `{'key':value}`. */
function startsMarker(tokens: readonly Token[], at: number, bracket = '('): boolean {
  const [before, colon, name] = [tokens[at - 1], tokens[at], tokens[at + 1]];
  if (name?.start !== colon.end || (name.kind !== 'word' && !/^\d+$/.test(name.text))) return false;
  if (AFTER_LABEL.has(wordOf(name))) return false;
  const followsValue = before !== undefined && (before.kind !== 'symbol' || /^[)\]]$/.test(before.text));
  return !followsValue || (bracket === '(' && before.end < colon.start);
}
