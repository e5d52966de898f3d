// Tells, without parsing SQL, the places that the engine evaluates once from those that it may evaluate for many rows.
import { words } from '../../sql/tokens.js';
import { isAlias } from './positions.js';
import type { SqlRewriter } from './rewriter.js';

const REPEATS = words('UPDATE DELETE MERGE RECURSIVE JOIN LAMBDA');
const GENERATORS =
  /^(UNNEST|ARRAYJOIN|GENERATE_\w+|JSONB?_(ARRAY_ELEMENTS|EACH|OBJECT_KEYS)\w*|\w+_TO_TABLE|REGEXP_MATCHES)$/;

export function mayRepeat(rewriter: SqlRewriter, at: number): boolean {
  if (rewriter.tokens.some((_, index) => GENERATORS.test(rewriter.word(index)) && rewriter.word(index + 1) === '('))
    return true;
  for (let open = rewriter.opener(at); ; open = rewriter.opener(open)) {
    if (levelRepeats(rewriter, open)) return true;
    if (open === undefined) return false;
  }
}

function levelRepeats(rewriter: SqlRewriter, open: number | undefined): boolean {
  const [from, end] = open === undefined ? [0, rewriter.tokens.length] : [open + 1, rewriter.partner(open)];
  let isQuery = rewriter.word(from) === 'FROM';
  for (let at = from; at < end; at = Math.max(at, rewriter.partner(at)) + 1) {
    const word = rewriter.word(at);
    isQuery ||= word === 'SELECT';
    if (REPEATS.has(word) || rewriter.sees(at, '-', '>')) return true;
    if (word === 'FOR' && rewriter.word(open ?? -1) === '[') return true;
    if (word === 'FROM' && isQuery && rewriter.word(at - 1) !== 'DISTINCT' && !readsDummy(rewriter, at)) return true;
  }
  return false;
}

function readsDummy(rewriter: SqlRewriter, from: number): boolean {
  if (!rewriter.sees(from + 1, 'SYSIBM', '.', 'SYSDUMMY1') && !rewriter.dummies.has(from + 1)) return false;
  let next = from + (rewriter.word(from + 2) === '.' ? 4 : 2);
  if (rewriter.word(next) === 'AS') next++;
  if (isAlias(rewriter, next)) next++;
  return rewriter.word(next) !== ',';
}

/** Whether a statement keeps its expressions to evaluate them later, as a view or a column's default does. */
export function keepsExpressions(rewriter: SqlRewriter, at: number, startOfQuery: number): boolean {
  if (startOfQuery === 0) return false;
  const head = rewriter.tokens.slice(0, startOfQuery).map((_, index) => rewriter.word(index));
  return at < startOfQuery || !(head[0] === 'COPY' || (head[0] === 'CREATE' && head.slice(1, 6).includes('TABLE')));
}
