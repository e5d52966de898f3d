import type { Module } from '../routine/module.js';
import { findRoutine } from '../routine/names.js';
import { peekRoutineName, readArguments } from '../sql/call.js';
import { Cursor } from '../sql/cursor.js';
import { type Fragment, spliced } from '../sql/fragment.js';
import { wordOf } from '../sql/tokens.js';
import { fieldsOfVariable, noteVariables, readTypeDefinition } from './declared-types.js';
import { readSetDialect } from './set-dialect.js';
import type { AssignmentTarget, Call, SelectInto, SimpleStatement } from './syntax.js';
import { readVariableType } from './variable-types.js';

/** Reads an assignment, a call or SQL. `records` tell `SET r.field = 1` from a setting of the engine's with a dot in its name. */
export function readSimple(cursor: Cursor, modules: readonly Module[], records: ReadonlySet<string>): SimpleStatement {
  if (seesAssignment(cursor)) return { kind: 'set', assignments: [readAssignment(cursor)] };
  const setsField = cursor.peek(2)?.text === '.' && cursor.peek(4)?.text === '=' && records.has(wordOf(cursor.peek(1)));
  const assigns = cursor.sees('SET') && (setsField || ['=', '['].includes(cursor.peek(2)?.text ?? ''));
  if (assigns || cursor.sees('SET', '@')) return readAssignments(cursor);
  if (cursor.sees('SELECT') || cursor.sees('VALUES') || cursor.sees('WITH')) return readQuery(cursor);
  const lacksVerb = cursor.peek(1)?.text === '.' || modules.at(-1)?.stored?.has(wordOf(cursor.peek()));
  const ours = readModuleStatement(cursor, modules) ?? readCall(cursor, modules, lacksVerb ? 0 : 1);
  return ours ?? { kind: 'sql', sql: cursor.fragment('a statement', 'END') };
}

/** Reads a statement that some module adds, if one comes next. */
export function readModuleStatement(cursor: Cursor, modules: readonly Module[]): SimpleStatement | undefined {
  for (const { statements = [] } of [{ statements: [readSetDialect] }, ...modules]) {
    for (const read of statements) {
      const statement = read(cursor);
      if (statement) return { kind: 'module', statement };
    }
  }
  return undefined;
}

/** Reads a call to one of our routines, if one comes next. `verbs` is 1 after CALL, or 0 where Oracle leaves it out. */
export function readCall(cursor: Cursor, modules: readonly Module[], verbs: 0 | 1): Call | undefined {
  if (verbs > 0 && !cursor.sees('CALL')) return undefined;
  const found = peekRoutineName(cursor, verbs);
  const routine = found && findRoutine(found, modules);
  if (!routine) return undefined;
  cursor.skip(verbs + found.length);
  return { kind: 'call', routine, arguments: readArguments(cursor) };
}

export function readAssignments(cursor: Cursor): SimpleStatement {
  cursor.expect('SET');
  return { kind: 'set', assignments: cursor.list(readAssignment) };
}

function readAssignment(cursor: Cursor): { target: AssignmentTarget; value: Fragment } {
  const target = readTarget(cursor);
  // Oracle writes an index in round brackets.
  const index = !target.index && cursor.accept('(') ? cursor.fragment('an index') : undefined;
  if (index) cursor.expect(')');
  cursor.accept(':');
  cursor.expect('=');
  return { target: index ? { ...target, index } : target, value: cursor.fragment('a value', ',', 'END') };
}

/** Whether `target := ` comes next. */
function seesAssignment(cursor: Cursor): boolean {
  let at = cursor.sees('@') ? 2 : 1;
  if (['[', '('].includes(wordOf(cursor.peek(at)))) {
    let depth = 0;
    do {
      const word = wordOf(cursor.peek(at++));
      if (word === '' || word === ';') return false;
      depth += word === '[' || word === '(' ? 1 : word === ']' || word === ')' ? -1 : 0;
    } while (depth > 0);
  }
  if (cursor.peek(at)?.text === '.') at += 2;
  return cursor.peek(at)?.text === ':' && cursor.peek(at + 1)?.text === '=';
}

/** A query, from which any `INTO a, b` is taken out. */
export function readQuery(cursor: Cursor): SelectInto | { kind: 'sql'; sql: Fragment } {
  const head = cursor.fragment('a query', 'INTO', 'INSERT', 'MERGE', 'END');
  const targets = cursor.accept('INTO') ? readTargets(cursor) : undefined;
  const ends = !cursor.peek() || cursor.sees(';') || cursor.sees('END');
  const query = ends ? head : spliced(head, cursor.fragment('the rest of the query', 'END'));
  return targets ? { kind: 'selectInto', targets, query } : { kind: 'sql', sql: query };
}

/** The variable that an argument names, if that is all it is. */
export function asTarget(argument: Fragment): AssignmentTarget | undefined {
  const [first, second] = argument.tokens;
  if ((first.text === '@' ? second : first)?.kind !== 'word') return undefined;
  const cursor = new Cursor(argument.source, argument.tokens);
  const target = readTarget(cursor);
  return cursor.peek() ? undefined : target;
}

export function readVariableName(cursor: Cursor): string {
  const token = cursor.peek();
  if (token?.kind !== 'word') throw cursor.unexpected('the name of a variable');
  cursor.take();
  return token.text.toLowerCase();
}

export function readTarget(cursor: Cursor): AssignmentTarget {
  const token = cursor.peek();
  if (!token) throw cursor.unexpected('the name of a variable');
  const name = `${cursor.accept('@') ? '@' : ''}${readVariableName(cursor)}`;
  const index = cursor.accept('[') ? cursor.fragment('an index') : undefined;
  if (index) cursor.expect(']');
  const hasField = cursor.sees('.') && cursor.peek(1)?.kind === 'word' && cursor.accept('.');
  return { name, index, field: hasField ? readVariableName(cursor) : undefined, token };
}

/** The targets after INTO. A lone row variable stands for its fields. */
export function readTargets(cursor: Cursor): AssignmentTarget[] {
  const targets = cursor.list(readTarget);
  const [first] = targets;
  const fields = targets.length === 1 && !first.index && !first.field && fieldsOfVariable(cursor, first.name);
  return fields ? fields.map((field) => ({ ...first, field })) : targets;
}

export function readDeclaration(cursor: Cursor, modules: readonly Module[]): SimpleStatement {
  const defined = readTypeDefinition(cursor, () => readVariableType(cursor, modules));
  if (defined) return { kind: 'declare', names: [], type: defined };
  const names = cursor.list(readVariableName);
  const isConstant = cursor.accept('CONSTANT');
  const type = readVariableType(cursor, modules);
  noteVariables(cursor, names, type);
  const initial = cursor.accept('DEFAULT') || cursor.accept(':', '=') ? cursor.fragment('a value', 'END') : undefined;
  if (isConstant && !initial) throw cursor.unexpected('the value of the constant');
  return { kind: 'declare', names, type: isConstant ? { ...type, isConstant } : type, initial };
}
