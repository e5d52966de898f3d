import type { Cursor } from './cursor.js';
import type { Fragment } from './fragment.js';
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

/** Looks at `name`, `module.name` or Netezza's `NZA..name`, some tokens ahead. `length` counts its tokens. */
export function peekRoutineName(cursor: Cursor, offset: number): (RoutineName & { length: number }) | undefined {
  const parts: string[] = [];
  let at = offset;
  for (let more = true; more; ) {
    const token = cursor.peek(at++);
    if (token?.kind !== 'word' && token?.kind !== 'quoted') return undefined;
    parts.push((token.kind === 'quoted' ? unquote(token.text) : token.text).toUpperCase());
    more = cursor.peek(at)?.text === '.';
    if (more) at += cursor.peek(at + 1)?.text === '.' ? 2 : 1;
  }
  const name = parts.pop() as string;
  if (parts[0] === 'SYSIBMADM' && parts.length > 1) parts.shift();
  const module = parts.length > 0 ? parts.join('.') : undefined;
  return { module: module === 'NZA' ? 'IDAX' : module, name, length: at - offset };
}

/** Reads the bracketed arguments of a call. A call without arguments may leave the brackets out. */
export function readArguments(cursor: Cursor): Argument[] {
  const found: Argument[] = [];
  if (!cursor.accept('(') || cursor.accept(')')) return found;
  do {
    const name = cursor.peek(1)?.text === '=>' ? cursor.identifier('the name of a parameter') : undefined;
    if (name !== undefined) cursor.expect('=>');
    else if (found.at(-1)?.name !== undefined) throw cursor.unexpected('name => value after a named argument');
    found.push({ name, value: cursor.fragment('an argument', ',') });
  } while (cursor.accept(','));
  cursor.expect(')');
  return found;
}
