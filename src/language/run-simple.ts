import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { BIGINT, type Outcome, VARCHAR } from '../engines/types.js';
import { contextFor } from '../routine/invoke.js';
import { textOf } from '../sql/fragment.js';
import { assign } from './assign.js';
import { runCall } from './call.js';
import { applicationState, isCompletion, NO_DATA, type Raised } from './conditions.js';
import { valueFor, valueForTarget } from './constructors.js';
import { evaluate, runSql } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { declareCursor, runCursorStatement } from './run-cursors.js';
import { runDynamic, statementText } from './run-dynamic.js';
import { type ActiveBlock, isWithin } from './run-handlers.js';
import { allOrNone, assignOnlyRow, rowsIn } from './run-into.js';
import type { RunState } from './run-state.js';
import { asText } from './scope.js';
import type { Signal, SimpleStatement, StatementNode } from './syntax.js';

const CHANGING = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'];

/** Runs a statement that holds no others. Gives what it signals, or NOT FOUND. `text` is what an EXECUTE is to run. */
export async function runSimple(
  frame: StackFrame,
  node: SimpleStatement & StatementNode,
  state: RunState,
  block: ActiveBlock | undefined,
  text = '',
): Promise<Raised | undefined> {
  switch (node.kind) {
    case 'set': {
      const { assignments } = node;
      if (assignments.length === 1)
        await assign(
          frame,
          assignments[0].target,
          await valueForTarget(frame, assignments[0].target, assignments[0].value),
        );
      else {
        await allOrNone(
          frame,
          assignments.map(({ target }) => target),
          async () => {
            for (const { target, value } of assignments)
              await assign(frame, target, await valueForTarget(frame, target, value));
          },
        );
      }
      break;
    }
    case 'call':
      state.keep((await runCall(frame, node)).resultSets);
      break;
    case 'sql':
      if (await endsNoTransaction(frame, textOf(node.sql))) break;
      return taken(node, state, await runSql(frame, node.sql, 'statement'));
    case 'declare':
      try {
        const initial = node.initial ? await valueFor(frame, node.type, node.initial) : { value: null };
        for (const name of node.names) {
          frame.scope.declare(name, node.type);
          await assign(frame, { name, token: node.start }, initial);
          state.watch(frame.scope, name);
        }
      } finally {
        // A handler may go on to statements that use them.
        for (const name of node.names) if (!frame.scope.declares(name)) frame.scope.declare(name, node.type);
      }
      break;
    case 'selectInto':
      state.count(await assignOnlyRow(frame, node.targets, rowsIn(await runSql(frame, node.query, 'statement'))));
      return state.rowCount > 0 ? undefined : notFound(node, isWithin(block, 'isOracles'));
    case 'signal':
      return signalled(frame, node, block?.handling);
    case 'diagnostics':
      for (const { target, item } of node.items) {
        const error = (block?.handling ?? state.raised)?.error;
        const value = item === 'MESSAGE_TEXT' ? (error?.message ?? '') : (error?.sqlstate ?? '00000');
        await assign(
          frame,
          target,
          item === 'ROW_COUNT' ? { value: state.rowCount, type: BIGINT } : { value, type: VARCHAR },
        );
      }
      break;
    case 'cursor':
      declareCursor(frame, state, node);
      break;
    case 'open':
    case 'fetch':
    case 'close':
      return (await runCursorStatement(frame, state, node)) ? undefined : notFound(node, false);
    case 'prepare':
      state.prepared.delete(node.name);
      state.prepared.set(node.name, await statementText(frame, node.text));
      break;
    case 'execute': {
      if (await endsNoTransaction(frame, text)) break;
      const outcome = await runDynamic(frame, text, node.using, node.targets);
      const raised = taken(node, state, outcome);
      return node.targets.length > 0 && outcome.rowCount === 0 ? notFound(node, isWithin(block, 'isOracles')) : raised;
    }
    case 'module':
      state.keep(await node.statement.run(contextFor(frame, node.statement.command, frame.options)));
      break;
    default:
      node.kind satisfies 'nothing';
  }
  return undefined;
}

/** Db2 and Oracle always have a transaction open, so their scripts commit and roll back without a BEGIN. */
async function endsNoTransaction({ engine, options }: StackFrame, sql: string): Promise<boolean> {
  if (!/^(commit|rollback)(\s+work)?$/i.test(sql)) return false;
  // Once its transaction is aborted, DuckDB refuses even this question.
  if (await engine.inTransaction().catch(() => true)) return false;
  if (/^r/i.test(sql))
    options.onNotice?.('ROLLBACK undid nothing: outside a transaction, each statement commits by itself.');
  return true;
}

/** As in Db2, a change of no rows is NOT FOUND. */
function taken(node: StatementNode, state: RunState, { command, resultSets, rowCount }: Outcome): Raised | undefined {
  state.keep(resultSets);
  state.count(rowCount ?? resultSets[0]?.rows.length ?? 0);
  return rowCount === 0 && CHANGING.includes(command) ? notFound(node, false) : undefined;
}

function notFound({ start }: StatementNode, isFailure: boolean): Raised {
  return { error: new EspalierError('NO_ROWS', 'No row was found.', { sqlstate: NO_DATA }), at: start, isFailure };
}

async function signalled(
  frame: StackFrame,
  node: Signal & StatementNode,
  handling: Raised | undefined,
): Promise<Raised> {
  const { condition, number, alwaysFails, start } = node;
  const message = node.message && asText(await evaluate(frame, node.message));
  if (handling && !condition && !number) {
    const { error } = handling;
    return message ? { ...handling, error: new EspalierError(error.code, message, error) } : handling;
  }
  const given = number && (await evaluate(frame, number)).value;
  const sqlstate = number ? applicationState(given) : (condition?.sqlstate ?? '45000');
  if (!sqlstate) {
    const range = `RAISE_APPLICATION_ERROR takes a number from -20999 to -20000, but it is ${shorten(JSON.stringify(given))}.`;
    throw new EspalierError('INVALID_PARAMETER', range);
  }
  const text = message || `The block signalled ${condition?.name ?? `SQLSTATE ${sqlstate}`}.`;
  const error = new EspalierError('SIGNALLED', text, { sqlstate });
  return { error, at: start, condition, isFailure: alwaysFails || !isCompletion(sqlstate) };
}
