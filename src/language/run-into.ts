import { EspalierError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import type { Column, Outcome, ResultSet, Value } from '../engines/types.js';
import { assign } from './assign.js';
import type { StackFrame } from './frame.js';
import type { AssignmentTarget } from './syntax.js';

export function rowsIn({ resultSets: [result] }: Outcome): ResultSet {
  if (!result) throw new EspalierError('SYNTAX_ERROR', 'Expected a query, but the statement gives no rows.');
  return result;
}

/** If one of several assignments fails, the variables get their old values back. */
export async function allOrNone(
  { scope }: StackFrame,
  targets: readonly AssignmentTarget[],
  work: () => Promise<void>,
): Promise<void> {
  const saved = targets.map(({ name, index }) => {
    const variable = scope.find(name);
    // Elements are set in place.
    return variable && { variable, datum: index ? structuredClone(variable.datum) : variable.datum };
  });
  try {
    await work();
  } catch (error) {
    for (const old of saved) if (old) old.variable.datum = old.datum;
    throw error;
  }
}

/** A lone record takes a column in each field. Without a row, only the number of columns is checked. */
export async function assignRow(
  frame: StackFrame,
  written: readonly AssignmentTarget[],
  columns: readonly Column[],
  row: readonly Value[] = [],
): Promise<void> {
  const [first] = written;
  const members =
    written.length === 1 && !first.index && !first.field && frame.scope.find(first.name)?.declared?.members;
  const targets = members ? Object.keys(members).map((field) => ({ ...first, field })) : written;
  if (columns.length !== targets.length) {
    const counts = `The query gives ${counted(columns.length, 'column')} for ${counted(targets.length, 'variable')}.`;
    throw new EspalierError('SYNTAX_ERROR', counts, { sqlstate: '42802' });
  }
  await allOrNone(frame, targets.length > 1 ? targets : [], async () => {
    for (const [index, value] of row.entries())
      await assign(frame, targets[index], { value, type: columns[index].type });
  });
}

/** Gives the number of rows. As in Db2, a query without any leaves the variables as they are. */
export async function assignOnlyRow(
  frame: StackFrame,
  targets: readonly AssignmentTarget[],
  { columns, rows }: ResultSet,
): Promise<number> {
  await assignRow(frame, targets, columns, rows.length === 1 ? rows[0] : undefined);
  if (rows.length <= 1) return rows.length;
  const count = `The query gives ${counted(rows.length, 'row')}, and INTO takes one. Narrow it, or loop with FOR.`;
  throw new EspalierError('INVALID_DATA', count, { sqlstate: '21000' });
}
