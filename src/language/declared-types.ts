// The row and array types that a block declares. They are needed while it is parsed, so they are kept with its cursor.
import type { Cursor } from '../sql/cursor.js';
import { wordOf } from '../sql/tokens.js';
import type { VariableType } from './variable-types.js';

export const MOST_ELEMENTS = 10_000_000;

interface Declarations {
  readonly types: Map<string, VariableType>;
  /** The types that each name has been declared with, the latest last. */
  readonly variables: Map<string, VariableType[]>;
}

const known = new WeakMap<Cursor, Declarations>();

function declarationsAt(cursor: Cursor): Declarations {
  if (!known.has(cursor)) known.set(cursor, { types: new Map(), variables: new Map() });
  return known.get(cursor) as Declarations;
}

const nextName = (cursor: Cursor): string => cursor.peek()?.text.toLowerCase() ?? '';

export function noteVariables(cursor: Cursor, names: readonly string[], type: VariableType): void {
  const { variables } = declarationsAt(cursor);
  for (const name of names) variables.set(name, [...(variables.get(name) ?? []), type]);
}

/** The fields of the row variable of this name, if there is one. */
export function fieldsOfVariable(cursor: Cursor, name: string): string[] | undefined {
  const members = declarationsAt(cursor).variables.get(name)?.at(-1)?.members;
  return members && Object.keys(members);
}

/** Reads the name of a declared type, or `variable%TYPE`, if one comes next. */
export function readDeclaredType(cursor: Cursor): VariableType | undefined {
  const { types, variables } = declarationsAt(cursor);
  if (cursor.peek(1)?.text !== '%') {
    const type = types.get(nextName(cursor));
    if (type) cursor.take();
    return type;
  }
  const [type, another] = variables.get(nextName(cursor)) ?? [];
  if (!type || another) throw cursor.unexpected('a variable that is declared once, before %TYPE');
  cursor.take();
  cursor.expect('%', 'TYPE');
  return type;
}

/** Reads `TYPE name AS ROW (...)` or `TYPE name AS type ARRAY[]`, if it comes next. */
export function readTypeDefinition(cursor: Cursor, readType: () => VariableType): VariableType | undefined {
  if (!cursor.sees('TYPE') || !['AS', 'IS'].includes(wordOf(cursor.peek(2)))) return undefined;
  cursor.take();
  const { types } = declarationsAt(cursor);
  const name = nextName(cursor);
  if (cursor.peek()?.kind !== 'word' || types.has(name)) throw cursor.unexpected('a new name for the type');
  cursor.skip(2);
  const parts =
    cursor.accept('ROW') || cursor.accept('RECORD') ? readRow(cursor, readType) : readArray(cursor, readType);
  const type: VariableType = { dataType: { kind: 'composite', name }, ...parts };
  types.set(name, type);
  return type;
}

function readRow(cursor: Cursor, readType: () => VariableType): Partial<VariableType> {
  const members = new Map<string, VariableType>();
  cursor.expect('(');
  cursor.list(() => {
    const name = nextName(cursor);
    if (cursor.peek()?.kind !== 'word' || members.has(name)) throw cursor.unexpected('a new name for a field');
    cursor.take();
    members.set(name, readType());
  });
  cursor.expect(')');
  return { members: Object.fromEntries(members) };
}

function readArray(cursor: Cursor, readType: () => VariableType): Partial<VariableType> {
  const element = readType();
  cursor.expect('ARRAY', '[');
  const capacity = cursor.sees(']') ? undefined : cursor.integer(1, 2 ** 31 - 1);
  cursor.expect(']');
  return { element, capacity: capacity && Math.min(capacity, MOST_ELEMENTS) };
}
