import { EspalierError } from '../base/errors.js';
import { listOf } from '../base/wording.js';
import { Cursor } from './cursor.js';
import { unquote } from './tokens.js';

type ConditionRow = Readonly<Record<string, unknown>>;
/** SQL's three truth values. */
type Truth = boolean | null;
export type Condition = (row: ConditionRow) => Truth;
type Operand = (row: ConditionRow) => string | null;

const DEEPEST_NESTING = 64;

const COMPARISONS: Readonly<Record<string, (a: string, b: string) => boolean>> = {
  '=': (a, b) => a === b,
  '<>': (a, b) => a !== b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const not =
  (inner: Condition): Condition =>
  (row) => {
    const truth = inner(row);
    return truth === null ? null : !truth;
  };

/** OR when `decisive` is true, and AND when it is false. */
const joined =
  (decisive: boolean, parts: readonly Condition[]): Condition =>
  (row) => {
    const truths = parts.map((part) => part(row));
    return truths.includes(decisive) ? decisive : truths.includes(null) ? null : !decisive;
  };

const compared =
  (left: Operand, right: Operand, test: (a: string, b: string) => boolean): Condition =>
  (row) => {
    const [a, b] = [left(row), right(row)];
    return a === null || b === null ? null : test(a, b);
  };

/**
 * Compiles a WHERE condition over rows of text, so that it never reaches an engine. It knows the given columns,
 * literals, comparisons, LIKE, IN, IS NULL, AND, OR and NOT. Case is ignored, as it is in unquoted names.
 */
export function parseCondition(text: string, columns: readonly string[]): Condition {
  const parser = new ConditionParser(new Cursor(text), columns);
  const condition = parser.either(0);
  parser.cursor.expectEnd();
  return condition;
}

class ConditionParser {
  constructor(
    readonly cursor: Cursor,
    private readonly columns: readonly string[],
  ) {}

  either(depth: number): Condition {
    const both = (): Condition =>
      joined(
        false,
        this.separated('AND', () => this.factor(depth)),
      );
    return joined(true, this.separated('OR', both));
  }

  private factor(depth: number): Condition {
    if (depth > DEEPEST_NESTING)
      throw new EspalierError('LIMIT_EXCEEDED', `A condition can nest ${DEEPEST_NESTING} deep at most.`);
    if (this.cursor.accept('NOT')) return not(this.factor(depth + 1));
    if (!this.cursor.accept('(')) return this.predicate(this.operand());
    const inner = this.either(depth + 1);
    this.cursor.expect(')');
    return inner;
  }

  private predicate(left: Operand): Condition {
    const { cursor } = this;
    if (cursor.accept('IS', 'NULL')) return (row) => left(row) === null;
    if (cursor.accept('IS', 'NOT', 'NULL')) return (row) => left(row) !== null;
    if ((cursor.sees('NOT', 'LIKE') || cursor.sees('NOT', 'IN')) && cursor.accept('NOT'))
      return not(this.predicate(left));
    if (cursor.accept('LIKE')) return compared(left, this.operand(), isLike);
    if (cursor.accept('IN', '(')) {
      const options = this.separated(',', () => compared(left, this.operand(), COMPARISONS['=']));
      cursor.expect(')');
      return joined(true, options);
    }
    const symbol = Object.keys(COMPARISONS).find((candidate) => cursor.accept(candidate));
    if (!symbol) throw cursor.unexpected('a comparison, LIKE, IN or IS NULL');
    return compared(left, this.operand(), COMPARISONS[symbol]);
  }

  private operand(): Operand {
    const { cursor } = this;
    if (cursor.accept('NULL')) return () => null;
    const token = cursor.peek();
    if (token?.kind === 'number' || (token?.kind === 'string' && token.text[0] === "'")) {
      cursor.take();
      const literal = (token.kind === 'number' ? token.text : unquote(token.text)).toLowerCase();
      return () => literal;
    }
    const column = (token?.kind === 'quoted' ? unquote(token.text) : token?.text)?.toUpperCase() ?? '';
    if (!this.columns.includes(column)) throw cursor.unexpected(`a literal or one of ${listOf(this.columns, 'or')}`);
    cursor.take();
    return (row) => (row[column] === null ? null : String(row[column]).toLowerCase());
  }

  private separated(separator: string, read: () => Condition): Condition[] {
    const parts = [read()];
    while (this.cursor.accept(separator)) parts.push(read());
    return parts;
  }
}

/** Goes back only to the latest `%`, where a regular expression could take exponential time. */
function isLike(text: string, likePattern: string): boolean {
  const [letters, pattern] = [[...text], [...likePattern]];
  let [at, next, wildcard, resumeAt] = [0, 0, -1, 0];
  while (at < letters.length) {
    if (pattern[next] === '%') [wildcard, resumeAt] = [next++, at];
    else if (pattern[next] === '_' || pattern[next] === letters[at]) [at, next] = [at + 1, next + 1];
    else if (wildcard < 0) return false;
    else [at, next] = [++resumeAt, wildcard + 1];
  }
  return pattern.slice(next).every((symbol) => symbol === '%');
}
