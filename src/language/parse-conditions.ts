// Reads the statements that declare, raise and look into conditions.
import type { Cursor } from '../sql/cursor.js';
import { unquote, wordOf } from '../sql/tokens.js';
import { applicationState, type HandledCondition, type NamedCondition } from './conditions.js';
import type { BlockNames } from './parse-names.js';
import { readTarget } from './parse-simple.js';
import type { Diagnostics, Signal } from './syntax.js';

/** Reads `name CONDITION ...`, `name EXCEPTION` or `PRAGMA EXCEPTION_INIT(...)`, and says whether one came next. */
export function acceptCondition(cursor: Cursor, names: BlockNames): boolean {
  if (cursor.accept('PRAGMA', 'EXCEPTION_INIT', '(')) {
    const condition = names.condition();
    cursor.expect(',', '-');
    condition.sqlstate = applicationState(-cursor.integer(20000, 20999));
    cursor.expect(')');
    return true;
  }
  if (!['CONDITION', 'EXCEPTION'].includes(wordOf(cursor.peek(1)))) return false;
  const name = wordOf(cursor.peek());
  const { conditions } = names.enclosing[0];
  if (cursor.peek()?.kind !== 'word' || conditions.has(name)) throw cursor.unexpected('a new name for the condition');
  cursor.skip(2);
  conditions.set(name, { name, sqlstate: cursor.accept('FOR') ? readSqlstate(cursor) : undefined });
  return true;
}

export function readHandled(cursor: Cursor, names: BlockNames): HandledCondition {
  if (cursor.accept('SQLEXCEPTION') || cursor.accept('OTHERS')) return 'SQLEXCEPTION';
  if (cursor.accept('SQLWARNING')) return 'SQLWARNING';
  return cursor.accept('NOT', 'FOUND') ? 'NOT FOUND' : readCondition(cursor, names);
}

export function readSignal(cursor: Cursor, names: BlockNames): Signal | undefined {
  if (cursor.accept('RAISE_APPLICATION_ERROR', '(')) {
    const number = cursor.fragment('the number of an error', ',');
    cursor.expect(',');
    const message = cursor.fragment('a message', ',');
    cursor.expect(')');
    return { kind: 'signal', number, message, alwaysFails: true };
  }
  const verb = wordOf(cursor.peek());
  if (verb !== 'SIGNAL' && verb !== 'RESIGNAL' && verb !== 'RAISE') return undefined;
  const isBare = verb !== 'SIGNAL' && [';', 'SET'].includes(wordOf(cursor.peek(1)));
  if ((isBare || verb === 'RESIGNAL') && !names.enclosing.some(({ kind }) => kind === 'handler')) {
    throw cursor.unexpected(`a handler around ${verb}`);
  }
  cursor.take();
  const condition = isBare ? undefined : readCondition(cursor, names);
  const hasMessage = cursor.accept('SET', 'MESSAGE_TEXT', '=') || cursor.sees('(');
  const message = hasMessage ? cursor.fragment('a message', 'END') : undefined;
  return { kind: 'signal', condition, message, alwaysFails: verb === 'RAISE' };
}

export function readDiagnostics(cursor: Cursor): Diagnostics | undefined {
  if (!cursor.accept('GET', 'DIAGNOSTICS')) return undefined;
  const ofCondition = cursor.accept('EXCEPTION', '1') || cursor.accept('CONDITION', '1');
  const offered = ofCondition ? (['MESSAGE_TEXT', 'RETURNED_SQLSTATE'] as const) : (['ROW_COUNT'] as const);
  const items = cursor.list(() => {
    const target = readTarget(cursor);
    cursor.expect('=');
    const item = offered.find((word) => cursor.accept(word));
    if (!item) throw cursor.unexpected(offered.join(' or '));
    return { target, item };
  });
  return { kind: 'diagnostics', items };
}

function readCondition(cursor: Cursor, names: BlockNames): NamedCondition {
  return cursor.sees('SQLSTATE') ? { sqlstate: readSqlstate(cursor) } : names.condition();
}

function readSqlstate(cursor: Cursor): string {
  cursor.accept('SQLSTATE');
  cursor.accept('VALUE');
  const state = cursor.peek()?.text ?? '';
  if (!/^'(?!00)[0-9A-Z]{5}'$/.test(state)) throw cursor.unexpected("the SQLSTATE of an error, such as '75001'");
  cursor.take();
  return unquote(state);
}
