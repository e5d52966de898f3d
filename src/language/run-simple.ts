import { EspalierError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import type { Outcome, ResultSet } from '../engines/types.js';
import { contextFor } from '../routine/invoke.js';
import { type Fragment, textOf } from '../sql/fragment.js';
import { assign } from './assign.js';
import { runCall } from './call.js';
import { evaluate, runSql } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { asText } from './scope.js';
import type { SelectInto, SimpleStatement, StatementNode } from './syntax.js';

/** Runs a statement that holds no others, and gives its result sets. */
export async function runSimple(
  frame: StackFrame,
  node: SimpleStatement & StatementNode,
): Promise<Outcome['resultSets']> {
  switch (node.kind) {
    case 'call':
      return (await runCall(frame, node)).resultSets;
    case 'sql':
      return (await isIdleCommit(frame, node.sql)) ? [] : (await runSql(frame, node.sql, 'statement')).resultSets;
    case 'declare': {
      const initial = node.initial ? await evaluate(frame, node.initial) : { value: null };
      for (const name of node.names) {
        frame.scope.declare(name, node.type);
        await assign(frame, { name, token: node.start }, initial);
      }
      return [];
    }
    case 'set':
      for (const { target, value } of node.assignments) await assign(frame, target, await evaluate(frame, value));
      return [];
    case 'selectInto':
      await selectInto(frame, node);
      return [];
    case 'signal': {
      const message = node.message && asText(await evaluate(frame, node.message));
      throw new EspalierError('SIGNALLED', message || `The block signalled SQLSTATE ${node.sqlstate}.`, node);
    }
    case 'module':
      return node.statement.run(contextFor(frame, node.statement.command, frame.options));
  }
}

/** Db2 and Oracle always have a transaction open, so their scripts commit without a BEGIN. */
async function isIdleCommit({ engine }: StackFrame, sql: Fragment): Promise<boolean> {
  return /^commit(\s+work)?$/i.test(textOf(sql)) && !(await engine.inTransaction());
}

export async function rowsOf(frame: StackFrame, query: Fragment): Promise<ResultSet> {
  const [result] = (await runSql(frame, query, 'statement')).resultSets;
  if (!result) throw new EspalierError('SYNTAX_ERROR', 'Expected a query, but the statement gives no rows.');
  return result;
}

/** As in Db2, a query without rows leaves the variables as they are. */
async function selectInto(frame: StackFrame, { targets, query }: SelectInto): Promise<void> {
  const { columns, rows } = await rowsOf(frame, query);
  if (columns.length !== targets.length) {
    const counts = `The query gives ${counted(columns.length, 'column')} for ${counted(targets.length, 'variable')}.`;
    throw new EspalierError('SYNTAX_ERROR', counts, { sqlstate: '42802' });
  }
  if (rows.length > 1) {
    const count = `The query gives ${counted(rows.length, 'row')}, and INTO takes one. Narrow it, or loop with FOR.`;
    throw new EspalierError('INVALID_DATA', count, { sqlstate: '21000' });
  }
  for (const [index, value] of (rows[0] ?? []).entries())
    await assign(frame, targets[index], { value, type: columns[index].type });
}
