import type { Cursor } from './cursor.js';
import { type Token, unquote } from './tokens.js';

export interface RoutineName {
  /** In upper case, like `name`. Absent when the call has no prefix. */
  readonly module?: string;
  readonly name: string;
}

/** One argument of a call: text written out in quotes, or an expression for the engine to evaluate. */
export type Argument = { readonly literal: string } | { readonly expression: string };

/** Reads `name`, `module.name` or Netezza's `NZA..name`. */
export function readRoutineName(cursor: Cursor): RoutineName | undefined {
  const parts: string[] = [];
  do {
    const token = cursor.peek();
    if (token?.kind !== 'word' && token?.kind !== 'quoted') return undefined;
    cursor.take();
    parts.push((token.kind === 'quoted' ? unquote(token.text) : token.text).toUpperCase());
  } while (cursor.accept('.', '.') || cursor.accept('.'));
  const name = parts.pop() as string;
  if (parts.length === 0) return { name };
  const module = parts.join('.');
  return { module: module === 'NZA' ? 'IDAX' : module, name };
}

/** Reads the bracketed arguments that end a call. A call without arguments may leave the brackets out. */
export function readArguments(cursor: Cursor): Argument[] {
  const found: Argument[] = [];
  if (cursor.accept('(') && !cursor.accept(')')) {
    do {
      const tokens = cursor.takeUntil(',', ')');
      if (tokens.length === 0) throw cursor.unexpected('an argument');
      found.push(isLiteral(tokens) ? { literal: unquote(tokens[0].text) } : { expression: cursor.textOf(tokens) });
    } while (cursor.accept(','));
    cursor.expect(')');
  }
  cursor.expectEnd();
  return found;
}

/** IBM's syntax diagrams show the parameter string in double quotes, so those count too. */
function isLiteral(tokens: readonly Token[]): boolean {
  return tokens.length === 1 && /^['"]/.test(tokens[0].text);
}
