import { tokenize } from '../sql/tokens.js';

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
