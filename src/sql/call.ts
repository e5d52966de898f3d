import type { Cursor, Fragment } from './cursor.js';
import { unquote } from './tokens.js';

export interface RoutineName {
  /** In upper case, like `name`. Absent when the call has no prefix. */
  readonly module?: string;
  readonly name: string;
}

export interface Argument {
  /** The parameter's name, in `name => value`. */
  readonly name?: string;
  /** Never empty. */
  readonly value: Fragment;
}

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
  if (parts[0] === 'SYSIBMADM' && parts.length > 1) parts.shift();
  if (parts.length === 0) return { name };
  const module = parts.join('.');
  return { module: module === 'NZA' ? 'IDAX' : module, name };
}

/** Reads the bracketed arguments of a call. A call without arguments may leave the brackets out. */
export function readArguments(cursor: Cursor): Argument[] {
  const found: Argument[] = [];
  if (!cursor.accept('(') || cursor.accept(')')) return found;
  do {
    const name = cursor.peek(1)?.text === '=>' ? cursor.identifier('the name of a parameter') : undefined;
    if (name !== undefined) cursor.expect('=>');
    else if (found.at(-1)?.name !== undefined) throw cursor.unexpected('name => value after a named argument');
    found.push({ name, value: cursor.fragment('an argument', ',', ')', ';') });
  } while (cursor.accept(','));
  cursor.expect(')');
  return found;
}
