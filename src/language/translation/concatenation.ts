// Db2's `||` takes any type, and reads NULL as the empty string.
import type { Dialect } from '../../engines/dialect.js';
import { BLOB, VARCHAR } from '../../engines/types.js';
import { words } from '../../sql/tokens.js';
import { BEFORE_VALUE } from './positions.js';
import type { Span, SqlRewriter } from './rewriter.js';

const BINDS_TIGHTER = words('+ - * / % ^ :: [ .');
const BINDS_LOOSER = words('|| , = < > <= >= <> != => IS AS FROM');

/** Whether a span is the whole of one side of a `||`. */
export function isJoined(rewriter: SqlRewriter, { from, to }: Span): boolean {
  const sides = [rewriter.word(from - 1), rewriter.word(to + 1)];
  return sides.includes('||') && !sides.some((side) => BINDS_TIGHTER.has(side) && side !== '[') && sides[1] !== '[';
}

/** Makes text of both sides of each `||` in an expression. Within a subquery, `||` stays the engine's. */
export function translateConcatenations(rewriter: SqlRewriter, dialect: Dialect): void {
  const asText = ['COALESCE(CAST(', ` AS ${dialect.typeName(VARCHAR)}), '')`] as const;
  const done = new Set<number>();
  for (let at = 0; at < rewriter.tokens.length; at++) {
    if (rewriter.word(at) === '(' && ['SELECT', 'WITH'].includes(rewriter.word(at + 1))) at = rewriter.partner(at);
    if (rewriter.word(at) !== '||' || rewriter.isGone(at)) continue;
    const sides = [
      { from: reach(rewriter, at, -1), to: at - 1 },
      { from: at + 1, to: reach(rewriter, at, 1) },
    ];
    const isBytes = ({ from, to }: Span): boolean =>
      rewriter.values.get(from)?.to === to && rewriter.values.get(from)?.type?.name === BLOB.name;
    if (sides.every(isBytes)) continue;
    for (const side of sides) {
      const isText = side.from === side.to && rewriter.tokens[side.from].kind === 'string';
      if (side.from <= side.to && !isText && !done.has(side.from)) rewriter.wrap(side, asText);
      done.add(side.from);
    }
  }
}

/** The farthest token of the operand on one side of an operator. */
function reach(rewriter: SqlRewriter, operator: number, node: 1 | -1): number {
  let last = operator;
  for (let at = last + node; at >= 0 && at < rewriter.tokens.length; at = last + node) {
    const across = (rewriter.partner(at) - at) * node;
    const word = rewriter.word(at);
    if (across < 0 || (across === 0 && (BINDS_LOOSER.has(word) || BEFORE_VALUE.has(word)))) break;
    last = rewriter.partner(at);
  }
  return last;
}
