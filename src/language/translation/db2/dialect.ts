// What the dialect changes once variables and times are translated: division, and the names of result columns.
import type { Dialect } from '../../../engines/dialect.js';
import { words } from '../../../sql/tokens.js';
import { BEFORE_VALUE, isIdentifier } from '../positions.js';
import type { Span, SqlRewriter } from '../rewriter.js';
import { endOfName, itemsIn, itemsInBrackets, notTaken } from './reading.js';

const ENDS_LIST = words('FROM WHERE GROUP HAVING ORDER LIMIT OFFSET FETCH UNION EXCEPT INTERSECT INTO ;');
const VALUE_WORDS = words('NULL TRUE FALSE CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER USER');
const BEFORE_LAST_WORD = words('IS OVER COLLATE CURRENT');
const UNIT = /^(YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)S?$/;

export function translateDivisions(rewriter: SqlRewriter, { db2: { division } }: Dialect): void {
  if (division === '/') return;
  for (const at of rewriter.tokens.keys()) {
    if (rewriter.word(at) !== '/' || rewriter.word(at - 1) === '/' || rewriter.word(at + 1) === '/') continue;
    if (!division)
      throw notTaken('division, which cuts off the quotient of integers,', 'Write intDiv(a, b) or divide(a, b).');
    // One that stood within a value is gone with it.
    if (rewriter.textOf({ from: at, to: at }) === '/') rewriter.replace({ from: at, to: at }, `${division} `);
  }
}

/** Names each result column that has no name by its position. */
export function numberColumns(rewriter: SqlRewriter, dialect: Dialect): void {
  const number = (index: number): string => dialect.identifier(String(index + 1));
  const last = rewriter.tokens.length - (rewriter.word(rewriter.tokens.length - 1) === ';' ? 2 : 1);
  if (rewriter.sees(0, 'VALUES', '(')) {
    const isQuery = ['SELECT', 'WITH'].includes(rewriter.word(2));
    const names = (isQuery ? [0] : itemsInBrackets(rewriter, 1)).map((_, index) => number(index));
    rewriter.wrap({ from: 0, to: last }, ['SELECT * FROM (', `) AS result (${names.join(', ')})`]);
    return;
  }
  const items = itemsIn(rewriter, selectList(rewriter, last));
  for (const [index, item] of items.slice(0, rewriter.word(0) === 'VALUES' ? 1 : undefined).entries()) {
    // How many columns a star stands for is not known here.
    if (rewriter.word(item.from) === '*' || rewriter.word(item.to) === '*' || item.from > item.to) return;
    if (!hasName(rewriter, item)) rewriter.wrap(item, ['', ` AS ${number(index)}`]);
  }
}

/** Of a query's first SELECT. Other statements have an empty one. */
function selectList(rewriter: SqlRewriter, last: number): Span {
  const next = (at: number): number => Math.max(at, rewriter.partner(at)) + 1;
  let verb = 0;
  if (rewriter.word(0) === 'WITH') {
    while (verb <= last && !/^(SELECT|INSERT|UPDATE|DELETE|MERGE)$/.test(rewriter.word(verb))) verb = next(verb);
  }
  if (!['SELECT', 'VALUES'].includes(rewriter.word(verb))) return { from: 1, to: 0 };
  let from = verb + (['DISTINCT', 'ALL'].includes(rewriter.word(verb + 1)) ? 2 : 1);
  if (rewriter.sees(from, 'ON', '(')) from = next(from + 1);
  const ends = (at: number): boolean =>
    ENDS_LIST.has(rewriter.word(at)) && !['.', 'AS', 'WITHIN', 'DISTINCT'].includes(rewriter.word(at - 1));
  let end = from;
  while (end <= last && !ends(end)) end = next(end);
  return { from, to: end - 1 };
}

function hasName(rewriter: SqlRewriter, { from, to }: Span): boolean {
  const [before, word] = [rewriter.word(to - 1), rewriter.word(to)];
  if (before === 'AS') return true;
  if (rewriter.values.get(from)?.to === to) return false;
  if (!isIdentifier(rewriter, to) || rewriter.partner(to) !== to || VALUE_WORDS.has(word)) return false;
  if (isIdentifier(rewriter, from) && endOfName(rewriter, from) === to) return true;
  // What is left ends in an alias without AS, or in a word of the expression.
  const followsValue = rewriter.tokens[to - 1].kind !== 'symbol' || before === ')' || before === ']';
  const isUnit =
    UNIT.test(word) && (rewriter.textOf({ from: to, to }).trim() === '' || rewriter.word(to - 2) === 'INTERVAL');
  return followsValue && !isUnit && !BEFORE_VALUE.has(before) && !BEFORE_LAST_WORD.has(before);
}
