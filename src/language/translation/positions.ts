// Without parsing SQL, tells the places where a word is a value from those where it names a table, a column to write,
// an alias or a type.
import { words } from '../../sql/tokens.js';
import type { SqlRewriter } from './rewriter.js';

/** The keywords that a value can follow. */
export const BEFORE_VALUE =
  words(`SELECT WHERE AND OR NOT CASE WHEN THEN ELSE BY ON HAVING QUALIFY LIMIT OFFSET LIKE ILIKE
  BETWEEN IN DISTINCT ALL RETURNING VALUES ESCAPE FOR FIRST NEXT ZONE DEFAULT`);
const ENDS_VALUE = words(') ] } . :: @');
const QUERY_VERBS = words('SELECT VALUES WITH FROM');
const DATA_VERBS = words('SELECT VALUES WITH FROM INSERT UPDATE DELETE MERGE CALL (');
const BEFORE_NAME_LIST = words('USING CONFLICT INSERT');
const NO_ALIASES = words(`WHERE GROUP HAVING ORDER FETCH LIMIT OFFSET UNION EXCEPT INTERSECT JOIN INNER LEFT RIGHT FULL
  CROSS NATURAL ON USING SET WITH FOR WINDOW RETURNING OPTIMIZE QUALIFY SETTINGS FORMAT INTO`);
const ENDS_ASSIGNMENTS = words('FROM WHERE RETURNING WHEN');

/** Whether a statement is of a kind that the engines let have placeholders. */
export function readsOrWritesRows(rewriter: SqlRewriter): boolean {
  return DATA_VERBS.has(rewriter.word(0));
}

/** Where the query within another kind of statement starts, as in CREATE VIEW. Without one, past the end. */
export function startOfQuery(rewriter: SqlRewriter): number {
  const at = rewriter.tokens.findIndex(
    (_, index) =>
      QUERY_VERBS.has(rewriter.word(index)) && rewriter.word(index + 1) !== '(' && rewriter.word(index - 1) === 'AS',
  );
  const select = at >= 0 ? at : rewriter.tokens.findIndex((_, index) => rewriter.word(index) === 'SELECT');
  return select >= 0 ? select : rewriter.tokens.length;
}

/** For each token, whether a value can start there. Before `start`, only a DEFAULT has values. */
export function valuePositions(rewriter: SqlRewriter, start: number): boolean[] {
  /** The brackets, or `undefined` for the top level, that are within the SET clause of an UPDATE. */
  const assigning = new Set<number | undefined>();
  const nameLists = new Set<number | undefined>();
  return rewriter.tokens.map((_, at) => {
    const [before, word, after] = [rewriter.word(at - 1), rewriter.word(at), rewriter.word(at + 1)];
    const opener = rewriter.opener(at);
    if (word === 'SET') assigning.add(opener);
    if (ENDS_ASSIGNMENTS.has(word)) assigning.delete(opener);
    if (word === '(' && isNameList(rewriter, at)) nameLists.add(at);

    if (at < start) return before === 'DEFAULT';
    if (
      nameLists.has(opener) ||
      rewriter.tokens[at + 1]?.kind === 'string' ||
      after === '=>' ||
      rewriter.sees(at + 1, ':', '=')
    )
      return false;
    if (before === ',' && assigning.has(opener)) return false;
    if (before === '(' && rewriter.word(at - 2) === 'EXTRACT') return false;
    if (before === 'FROM') return rewriter.word(at - 2) === 'DISTINCT' || isFunctionCall(rewriter, opener);
    return (
      at === 0 ||
      BEFORE_VALUE.has(before) ||
      (rewriter.tokens[at - 1].kind === 'symbol' &&
        !ENDS_VALUE.has(before) &&
        before[0] !== '$' &&
        !isStar(rewriter, at - 1))
    );
  });
}

/** A star that stands for all columns, and is no product. */
function isStar(rewriter: SqlRewriter, at: number): boolean {
  return rewriter.word(at) === '*' && ['SELECT', ',', '.'].includes(rewriter.word(at - 1));
}

/** As in `substring(text FROM n)`. */
function isFunctionCall(rewriter: SqlRewriter, opener: number | undefined): boolean {
  return opener !== undefined && /^(EXTRACT|SUBSTRING|TRIM|OVERLAY)$/.test(rewriter.word(opener - 1));
}

/** As in `INSERT INTO t (a, b)`, `USING (a)`, `(...) AS t(a)` and `WITH t(a) AS (...)`. */
function isNameList(rewriter: SqlRewriter, open: number): boolean {
  const close = rewriter.partner(open);
  for (let at = open + 1; at < close; at++) if (!isIdentifier(rewriter, at) && rewriter.word(at) !== ',') return false;
  const before = rewriter.word(open - 1);
  if (BEFORE_NAME_LIST.has(before)) return true;
  if (!isIdentifier(rewriter, open - 1) || BEFORE_VALUE.has(before) || rewriter.word(open + 1) === 'SELECT')
    return false;
  let name = open - 1;
  while (rewriter.word(name - 1) === '.') name -= 2;
  return ['INTO', 'AS', ')'].includes(rewriter.word(name - 1)) || rewriter.sees(close + 1, 'AS', '(');
}

/** Whether the token after a table starts an alias for it. */
export function isAlias(rewriter: SqlRewriter, at: number): boolean {
  return isIdentifier(rewriter, at) && !NO_ALIASES.has(rewriter.word(at));
}

export function isIdentifier(rewriter: SqlRewriter, at: number): boolean {
  const kind = rewriter.tokens[at]?.kind;
  return kind === 'word' || kind === 'quoted';
}
