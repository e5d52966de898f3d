import type { Module } from '../routine/module.js';
import { seesBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { BlockParser } from './parse.js';
import { readAssignments, readCall, readModuleStatement, readQuery } from './parse-simple.js';
import type { StatementContent, StatementNode } from './syntax.js';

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

function readStatement(cursor: Cursor, modules: readonly Module[]): StatementContent | undefined {
  if (seesBlock(cursor)) return new BlockParser(cursor, modules).statement();
  if (cursor.sees('SET', '@')) return readAssignments(cursor);
  if (['SELECT', 'VALUES', 'WITH'].some((verb) => cursor.sees(verb)) && /\binto\s+@/i.test(cursor.text)) {
    const query = readQuery(cursor);
    return query.kind === 'selectInto' ? query : undefined;
  }
  return readModuleStatement(cursor, modules) ?? readCall(cursor, modules, 1);
}
