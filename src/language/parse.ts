import type { Module } from '../routine/module.js';
import { seesBlock, seesDeclareBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { BlockParser } from './parse-block.js';
import { readAssignments, readCall, readModuleStatement, readQuery } from './parse-simple.js';
import type { StatementContent, StatementNode } from './syntax.js';

export { BlockParser };

/** A statement of ours, parsed. Any other is the engine's, and is read no further than it takes to tell. */
export function recognise(statement: string, modules: readonly Module[]): StatementNode | undefined {
  const cursor = new Cursor(statement);
  const start = cursor.peek();
  const content = start && readStatement(cursor, modules);
  if (!content) return undefined;
  cursor.accept(';');
  cursor.expectEnd();
  return { ...content, start };
}

/** Oracle's `EXEC p(...)` is a CALL, and so is EXECUTE before a name with a prefix, which no prepared statement has. */
export function withCallForExec(statement: string): string {
  const cursor = new Cursor(statement);
  const verb = cursor.peek();
  const isExec = cursor.sees('EXEC') || (cursor.sees('EXECUTE') && cursor.peek(2)?.text === '.');
  return verb && isExec
    ? statement.slice(0, verb.start) + 'CALL'.padEnd(verb.text.length) + statement.slice(verb.end)
    : statement;
}

function readStatement(cursor: Cursor, modules: readonly Module[]): StatementContent | undefined {
  if (seesBlock(cursor)) return new BlockParser(cursor, modules).statement();
  if (seesDeclareBlock(cursor) && cursor.accept('DECLARE')) return new BlockParser(cursor, modules).declaredBlock();
  if (cursor.sees('SET', '@')) return readAssignments(cursor);
  if (['SELECT', 'VALUES', 'WITH'].some((verb) => cursor.sees(verb)) && /\binto\s+@/i.test(cursor.text)) {
    const query = readQuery(cursor);
    return query.kind === 'selectInto' ? query : undefined;
  }
  return readModuleStatement(cursor, modules) ?? readCall(cursor, modules, 1);
}
