// Reads the statements of cursors and dynamic SQL. Those that name nothing of the block's are left for the engine.
import type { Cursor } from '../sql/cursor.js';
import { wordOf } from '../sql/tokens.js';
import type { BlockNames } from './parse-names.js';
import { asTarget, readTargets, readVariableName } from './parse-simple.js';
import type { CursorDeclaration, CursorStatement, DynamicStatement, UsingArgument } from './syntax.js';

/** Reads Db2's `name CURSOR ... FOR query` or Oracle's `CURSOR name IS query`, if one comes next. */
export function readCursorDeclaration(cursor: Cursor, names: BlockNames): CursorDeclaration | undefined {
  const isOracles = cursor.sees('CURSOR') && ['IS', '('].includes(wordOf(cursor.peek(2)));
  if (!isOracles && wordOf(cursor.peek(1)) !== 'CURSOR') return undefined;
  if (isOracles) cursor.take();
  const { cursors } = names.enclosing[0];
  if (cursors.has(wordOf(cursor.peek()))) throw cursor.unexpected('a new name for the cursor');
  const name = readVariableName(cursor);
  cursor.expect(isOracles ? 'IS' : 'CURSOR');
  // OPEN reads all rows, so every cursor outlasts a COMMIT.
  cursor.accept('WITH', 'HOLD');
  const returns = cursor.accept('WITH', 'RETURN');
  if (returns && !cursor.accept('TO', 'CALLER')) cursor.accept('TO', 'CLIENT');
  cursor.accept('WITH', 'HOLD');
  if (!isOracles) cursor.expect('FOR');
  const query = cursor.fragment('a query', 'END');
  const prepared = query.tokens.length === 1 ? wordOf(query.tokens[0]) : undefined;
  const declaration = { kind: 'cursor', name, returns, query, prepared } as const;
  cursors.set(name.toUpperCase(), declaration);
  return declaration;
}

export function readCursorStatement(cursor: Cursor, names: BlockNames): CursorStatement | undefined {
  const verb = wordOf(cursor.peek());
  if (verb !== 'OPEN' && verb !== 'FETCH' && verb !== 'CLOSE') return undefined;
  const at = cursor.sees('FETCH', 'NEXT', 'FROM') ? 3 : cursor.sees('FETCH', 'FROM') ? 2 : 1;
  const declaration = names.cursorAt(at);
  if (!declaration && verb !== 'OPEN' && wordOf(cursor.peek(at + 1)) !== 'INTO') return undefined;
  cursor.skip(at);
  if (!declaration) throw cursor.unexpected('the name of a declared cursor');
  cursor.take();
  if (verb === 'CLOSE') return { kind: 'close', declaration };
  if (verb === 'OPEN') return { kind: 'open', declaration, using: declaration.prepared ? readUsing(cursor) : [] };
  cursor.expect('INTO');
  return { kind: 'fetch', declaration, targets: readTargets(cursor) };
}

export function readDynamic(cursor: Cursor, { statements }: BlockNames): DynamicStatement | undefined {
  const [name, next] = [wordOf(cursor.peek(1)), wordOf(cursor.peek(2))];
  if (cursor.sees('PREPARE') && next === 'FROM') {
    cursor.skip(3);
    statements.add(name);
    return { kind: 'prepare', name, text: cursor.fragment('the text of a statement', 'END') };
  }
  const isOurs = name === 'IMMEDIATE' || statements.has(name) || next === 'INTO' || next === 'USING';
  if (!cursor.sees('EXECUTE') || !isOurs) return undefined;
  cursor.skip(2);
  const source = name === 'IMMEDIATE' ? cursor.fragment('the text of a statement', 'INTO', 'USING', 'END') : name;
  const targets = cursor.accept('INTO') ? readTargets(cursor) : [];
  return { kind: 'execute', source, targets, using: readUsing(cursor) };
}

function readUsing(cursor: Cursor): UsingArgument[] {
  if (!cursor.accept('USING')) return [];
  return cursor.list(() => {
    cursor.accept('IN');
    const isOut = cursor.peek(1)?.kind === 'word' && cursor.accept('OUT');
    const value = cursor.fragment('a value', ',', 'END');
    const target = isOut ? asTarget(value) : undefined;
    if (isOut && !target) throw cursor.unexpected('nothing but a variable after OUT');
    return { value, target };
  });
}
