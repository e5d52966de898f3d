// Evaluates the simplest expressions without a query. Whatever the engines might answer differently is left to them.
import { BIGINT, BOOLEAN, INTEGER, VARCHAR } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import { Cursor } from '../sql/cursor.js';
import type { Fragment } from '../sql/fragment.js';
import { type Token, unquote, wordOf } from '../sql/tokens.js';
import type { VariableScope } from './scope.js';

/** Nothing means that the engine must be asked. */
type Local = (scope: VariableScope) => TypedValue | undefined;
type Operator = (left: TypedValue, right: TypedValue) => TypedValue | undefined;

const MOST_TOKENS = 200;
const truth = (value: boolean | null): TypedValue => ({ value, type: BOOLEAN });
const isTruth = ({ type }: TypedValue): boolean => type?.kind === 'boolean';
const isText = ({ value, type }: TypedValue): boolean => (type ? type.kind === 'text' : typeof value === 'string');
const isWhole = ({ value, type }: TypedValue): boolean =>
  (type?.name === INTEGER.name || type?.name === BIGINT.name) && typeof value !== 'string';

const arithmetic =
  (apply: (left: number, right: number) => number): Operator =>
  (left, right) => {
    if (!isWhole(left) || !isWhole(right) || left.value === null || right.value === null) return undefined;
    // Adding 0 turns -0 into 0.
    const value = apply(left.value as number, right.value as number) + 0;
    if (left.type?.name === BIGINT.name || right.type?.name === BIGINT.name)
      return Number.isSafeInteger(value) ? { value, type: BIGINT } : undefined;
    return (value | 0) === value ? { value, type: INTEGER } : undefined;
  };

const comparison =
  (apply: (left: number, right: number) => boolean): Operator =>
  (left, right) =>
    isWhole(left) && isWhole(right) && left.value !== null && right.value !== null
      ? truth(apply(left.value as number, right.value as number))
      : undefined;

/** Texts that differ only in case, or that go beyond ASCII, may be equal under a collation. */
function equality(wanted: boolean): Operator {
  const ofNumbers = comparison((left, right) => (left === right) === wanted);
  return (left, right) => {
    const [a, b] = [left.value, right.value];
    if (!isText(left) || !isText(right) || typeof a !== 'string' || typeof b !== 'string')
      return ofNumbers(left, right);
    if (a === b) return truth(wanted);
    return /[^ -~]/.test(a + b) || a.toLowerCase() === b.toLowerCase() ? undefined : truth(!wanted);
  };
}

const logic =
  (decisive: boolean): Operator =>
  (left, right) => {
    if (!isTruth(left) || !isTruth(right)) return undefined;
    if (left.value === decisive || right.value === decisive) return truth(decisive);
    return left.value === null || right.value === null ? undefined : truth(!decisive);
  };

const join: Operator = (left, right) =>
  [left, right].every((side) => isText(side) || isWhole(side))
    ? { value: `${left.value ?? ''}${right.value ?? ''}`, type: VARCHAR }
    : undefined;

const minus = arithmetic((left, right) => left - right);
const remainder = arithmetic((left, right) => (right > 0 ? left % right : Number.NaN));
const COMPARISONS: Readonly<Record<string, Operator>> = {
  '=': equality(true),
  '<>': equality(false),
  '!=': equality(false),
  '<': comparison((left, right) => left < right),
  '<=': comparison((left, right) => left <= right),
  '>': comparison((left, right) => left > right),
  '>=': comparison((left, right) => left >= right),
};

/** From the loosest to the tightest. */
const LEVELS: readonly Readonly<Record<string, Operator>>[] = [
  { OR: logic(true) },
  { AND: logic(false) },
  COMPARISONS,
  { '||': join },
  { '+': arithmetic((left, right) => left + right), '-': minus },
  { '*': arithmetic((left, right) => left * right), '%': remainder },
];

const compiled = new WeakMap<Fragment, Local | undefined>();

export function evaluateLocally(scope: VariableScope, expression: Fragment): TypedValue | undefined {
  if (!compiled.has(expression)) {
    const cursor = new Cursor(expression.source, expression.tokens);
    const local = expression.tokens.length <= MOST_TOKENS ? readLevel(cursor, 0) : undefined;
    compiled.set(expression, cursor.peek() ? undefined : local);
  }
  return compiled.get(expression)?.(scope);
}

export function literalValue(token: Token): TypedValue | undefined {
  const word = wordOf(token);
  if (word.startsWith("'")) return { value: unquote(token.text) };
  if (word === 'NULL') return { value: null };
  if (word === 'TRUE' || word === 'FALSE') return truth(word === 'TRUE');
  return /^\d{1,9}$/.test(word) ? { value: Number(word), type: INTEGER } : undefined;
}

function applied(operator: Operator, left: Local | undefined, right: Local | undefined): Local | undefined {
  if (!left || !right) return undefined;
  return (scope) => {
    const first = left(scope);
    const second = first && right(scope);
    return first && second && operator(first, second);
  };
}

function readLevel(cursor: Cursor, level: number): Local | undefined {
  const operators = LEVELS[level];
  if (!operators) return readOperand(cursor);
  if (operators === COMPARISONS && cursor.accept('NOT')) {
    const operand = readLevel(cursor, level);
    return (scope) => {
      const datum = operand?.(scope);
      return datum && isTruth(datum) && datum.value !== null ? truth(!datum.value) : undefined;
    };
  }
  let local = readLevel(cursor, level + 1);
  while (local && Object.hasOwn(operators, wordOf(cursor.peek())))
    local = applied(operators[wordOf(cursor.take())], local, readLevel(cursor, level + 1));
  return local;
}

function readOperand(cursor: Cursor): Local | undefined {
  if (cursor.accept('-')) return applied(minus, () => ({ value: 0, type: INTEGER }), readOperand(cursor));
  if (cursor.accept('(')) {
    const inner = readLevel(cursor, 0);
    return cursor.accept(')') ? inner : undefined;
  }
  const token = cursor.take();
  if (!token) return undefined;
  const literal = literalValue(token);
  // ClickHouse reads a backslash as an escape.
  if (literal) return /[\\\0]/.test(token.text) ? undefined : () => literal;
  let name = token.text;
  if (name === '@' && cursor.peek()?.start === token.end) name += cursor.take()?.text;
  else if (token.kind !== 'word') return undefined;
  else if (cursor.accept('.')) name += `.${cursor.take()?.text}`;
  const key = name.toLowerCase();
  return (scope) => scope.find(key)?.datum;
}
