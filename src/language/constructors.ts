// `ARRAY[1, 2]` and `(1, 'a')`, which take their types from the variable that they are assigned to.
import { EspalierError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import type { Value } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import type { Fragment } from '../sql/fragment.js';
import { converted, typeOfTarget } from './assign.js';
import { evaluate, runSql } from './evaluate.js';
import type { StackFrame } from './frame.js';
import type { AssignmentTarget } from './syntax.js';
import { itemsInBrackets } from './translation/db2/reading.js';
import { SqlRewriter } from './translation/rewriter.js';
import type { VariableType } from './variable-types.js';

export function valueForTarget(frame: StackFrame, target: AssignmentTarget, value: Fragment): Promise<TypedValue> {
  return valueFor(frame, typeOfTarget(frame.scope.find(target.name)?.declared, target), value);
}

export function valueFor(frame: StackFrame, type: VariableType | undefined, value: Fragment): Promise<TypedValue> {
  if (type?.element || type?.members) return constructed(frame, type, value);
  return evaluate(frame, value, type?.dataType.kind === 'integer');
}

async function constructed(frame: StackFrame, type: VariableType, expression: Fragment): Promise<TypedValue> {
  const { element, members = {}, dataType } = type;
  const rewriter = new SqlRewriter(expression);
  const last = rewriter.tokens.length - 1;
  const open = (element ? rewriter.sees(0, 'ARRAY', '[') : rewriter.sees(0, 'ROW', '(')) ? 1 : 0;
  if (rewriter.word(open) !== (element ? '[' : '(') || rewriter.partner(open) !== last)
    return evaluate(frame, expression);

  const types = Object.values(members);
  const isQuery = ['SELECT', 'WITH'].includes(rewriter.word(open + 1));
  const items = itemsInBrackets(rewriter, open).map((item) => rewriter.slice(item));
  if (items.some(({ tokens }) => tokens.length === 0))
    throw new EspalierError('SYNTAX_ERROR', 'Expected a value on each side of a comma.');
  if (isQuery && !element) return evaluate(frame, expression);
  if (!element && items.length !== types.length) {
    const counts = `${dataType.name} has ${counted(types.length, 'field')}, but the row has ${items.length}.`;
    throw new EspalierError('SYNTAX_ERROR', counts, { sqlstate: '42802' });
  }
  const values: Value[] = [];
  if (isQuery && element) {
    for (const datum of await columnOf(frame, rewriter.slice({ from: open + 1, to: last - 1 })))
      values.push(await converted(frame, datum, element));
  }
  for (const [index, item] of isQuery ? [] : items.entries()) {
    const wanted = element ?? types[index];
    values.push(await converted(frame, await valueFor(frame, wanted, item), wanted));
  }
  const value = element ? values : Object.fromEntries(Object.keys(members).map((name, index) => [name, values[index]]));
  return { value, type: dataType };
}

async function columnOf(frame: StackFrame, query: Fragment): Promise<TypedValue[]> {
  const [{ columns, rows }] = (await runSql(frame, query, 'statement')).resultSets;
  if (columns.length === 1) return rows.map(([value]) => ({ value, type: columns[0].type }));
  throw new EspalierError('SYNTAX_ERROR', `The query in ARRAY[...] gives ${columns.length} columns, not one.`);
}
