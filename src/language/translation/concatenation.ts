// Db2's `||` takes any type, and reads NULL as the empty string.
import type { Dialect } from '../../engines/dialect.js';
import { VARCHAR } from '../../engines/types.js';
import { words } from '../../sql/tokens.js';
import type { Draft, Span } from './draft.js';
import { BEFORE_VALUE } from './positions.js';

const BINDS_TIGHTER = words('+ - * / % ^ :: [ .');
const BINDS_LOOSER = words('|| , = < > <= >= <> != => IS AS FROM');

/** Whether a span is the whole of one side of a `||`. */
export function isJoined(draft: Draft, { from, to }: Span): boolean {
  const sides = [draft.word(from - 1), draft.word(to + 1)];
  return sides.includes('||') && !sides.some((side) => BINDS_TIGHTER.has(side) && side !== '[') && sides[1] !== '[';
}

/** Makes text of both sides of each `||` in an expression. Within a subquery, `||` stays the engine's. */
export function translateConcatenations(draft: Draft, dialect: Dialect): void {
  const asText = ['COALESCE(CAST(', ` AS ${dialect.typeName(VARCHAR)}), '')`] as const;
  const done = new Set<number>();
  for (let at = 0; at < draft.tokens.length; at++) {
    if (draft.word(at) === '(' && ['SELECT', 'WITH'].includes(draft.word(at + 1))) at = draft.partner(at);
    // What stands within a value that is already replaced is gone.
    else if (draft.values.get(at)?.type?.kind === 'text') at = (draft.values.get(at) as Span).to;
    if (draft.word(at) !== '||') continue;
    for (const side of [
      { from: reach(draft, at, -1), to: at - 1 },
      { from: at + 1, to: reach(draft, at, 1) },
    ]) {
      const isText = side.from === side.to && draft.tokens[side.from].kind === 'string';
      if (side.from <= side.to && !isText && !done.has(side.from)) draft.wrap(side, asText);
      done.add(side.from);
    }
  }
}

/** The farthest token of the operand on one side of an operator. */
function reach(draft: Draft, operator: number, step: 1 | -1): number {
  let last = operator;
  for (let at = last + step; at >= 0 && at < draft.tokens.length; at = last + step) {
    const across = (draft.partner(at) - at) * step;
    const word = draft.word(at);
    if (across < 0 || (across === 0 && (BINDS_LOOSER.has(word) || BEFORE_VALUE.has(word)))) break;
    last = draft.partner(at);
  }
  return last;
}
