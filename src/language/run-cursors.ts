import { EspalierError } from '../base/errors.js';
import { runSql } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { preparedText, runDynamic } from './run-dynamic.js';
import { assignRow, rowsIn } from './run-into.js';
import { type RunState, setAttributes } from './run-state.js';
import type { CursorDeclaration, CursorStatement } from './syntax.js';

export function declareCursor(frame: StackFrame, state: RunState, declaration: CursorDeclaration): void {
  state.cursors.set(declaration.query, { frame });
  setAttributes(frame.scope, declaration.name, false, null, null);
}

/** Gives false for a FETCH that finds no row. */
export async function runCursorStatement(frame: StackFrame, state: RunState, node: CursorStatement): Promise<boolean> {
  const { name, query, prepared, returns } = node.declaration;
  const cursor = state.cursors.get(query);
  const open = cursor?.open;
  if (cursor && node.kind === 'open') {
    if (open) throw new EspalierError('INVALID_DATA', `The cursor ${name} is open already.`, { sqlstate: '24502' });
    const outcome = prepared
      ? await runDynamic(frame, preparedText(state, prepared), node.using, [])
      : await runSql(cursor.frame, query, 'statement');
    cursor.open = { ...rowsIn(outcome), position: 0 };
    if (returns) state.returning.add(cursor.open);
    setAttributes(cursor.frame.scope, name, true, null, 0);
    return true;
  }
  if (!open) throw new EspalierError('INVALID_DATA', `The cursor ${name} is not open.`, { sqlstate: '24501' });
  if (node.kind !== 'fetch') {
    state.returning.delete(open);
    declareCursor(cursor.frame, state, node.declaration);
    return true;
  }
  const found = open.position < open.rows.length;
  // A row that cannot be assigned is passed over, or a loop under a CONTINUE handler would never end.
  const row = found ? open.rows[open.position++] : undefined;
  setAttributes(cursor.frame.scope, name, true, found, open.position);
  await assignRow(frame, node.targets, open.columns, row);
  return found;
}
