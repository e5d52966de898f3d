import { EspalierError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import type { Outcome, ResultSet } from '../engines/types.js';
import { contextFor } from '../routine/invoke.js';
import { type Fragment, textOf } from '../sql/fragment.js';
import { assign } from './assign.js';
import { runCall } from './call.js';
import { evaluate, runSql } from './evaluate.js';
import type { Frame } from './frame.js';
import { asText } from './scope.js';
import type { SelectInto, Simple, Step } from './steps.js';

/** Runs a statement that holds no others, and gives its result sets. */
export async function runSimple(frame: Frame, step: Simple & Step): Promise<Outcome['resultSets']> {
  switch (step.kind) {
    case 'call':
      return (await runCall(frame, step)).resultSets;
    case 'sql':
      return (await isIdleCommit(frame, step.sql)) ? [] : (await runSql(frame, step.sql, 'statement')).resultSets;
    case 'declare': {
      const initial = step.initial ? await evaluate(frame, step.initial) : { value: null };
      for (const name of step.names) {
        frame.scope.declare(name, step.type);
        await assign(frame, { name, token: step.start }, initial);
      }
      return [];
    }
    case 'set':
      for (const { target, value } of step.assignments) await assign(frame, target, await evaluate(frame, value));
      return [];
    case 'selectInto':
      await selectInto(frame, step);
      return [];
    case 'signal': {
      const message = step.message && asText(await evaluate(frame, step.message));
      throw new EspalierError('SIGNALLED', message || `The block signalled SQLSTATE ${step.sqlstate}.`, step);
    }
    case 'module':
      return step.statement.run(contextFor(frame, step.statement.command, frame.options));
  }
}

/** Db2 and Oracle always have a transaction open, so their scripts commit without a BEGIN. */
async function isIdleCommit({ engine }: Frame, sql: Fragment): Promise<boolean> {
  return /^commit(\s+work)?$/i.test(textOf(sql)) && !(await engine.inTransaction());
}

export async function rowsOf(frame: Frame, query: Fragment): Promise<ResultSet> {
  const [result] = (await runSql(frame, query, 'statement')).resultSets;
  if (!result) throw new EspalierError('SYNTAX_ERROR', 'Expected a query, but the statement gives no rows.');
  return result;
}

/** As in Db2, a query without rows leaves the variables as they are. */
async function selectInto(frame: Frame, { targets, query }: SelectInto): Promise<void> {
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
