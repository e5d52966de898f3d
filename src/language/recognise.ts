import type { Module } from '../routine/module.js';
import { seesBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { BlockParser } from './parse-block.js';
import { readAssignments, readCall, readModuleStatement, readQuery } from './parse-simple.js';
import type { Action, Step } from './steps.js';

/** A statement of ours, parsed. Any other is the engine's, and is read no further than it takes to tell. */
export function recognise(statement: string, modules: readonly Module[]): Step | undefined {
  const cursor = new Cursor(statement);
  const start = cursor.peek();
  const action = start && readAction(cursor, modules);
  if (!action) return undefined;
  cursor.accept(';');
  cursor.expectEnd();
  return { ...action, start };
}

function readAction(cursor: Cursor, modules: readonly Module[]): Action | undefined {
  if (seesBlock(cursor)) return new BlockParser(cursor, modules).step();
  if (cursor.sees('SET', '@')) return readAssignments(cursor);
  if (['SELECT', 'VALUES', 'WITH'].some((verb) => cursor.sees(verb)) && /\binto\s+@/i.test(cursor.text)) {
    const query = readQuery(cursor);
    return query.kind === 'selectInto' ? query : undefined;
  }
  return readModuleStatement(cursor, modules) ?? readCall(cursor, modules, 1);
}
