// Finding the handler for a condition, and keeping the open transaction fit for it.
import { EspalierError } from '../base/errors.js';
import type { Engine } from '../engines/engine.js';
import { INTEGER, VARCHAR } from '../engines/types.js';
import { textOf } from '../sql/fragment.js';
import { closeness, type Raised, sqlcodeOf } from './conditions.js';
import type { StackFrame } from './frame.js';
import { VariableScope } from './scope.js';
import type { Block, Handler } from './syntax.js';

/** A block that is running. */
export interface ActiveBlock {
  readonly node: Block;
  readonly frame: StackFrame;
  /** Those that have been declared so far. */
  readonly handlers: Handler[];
  readonly outer?: ActiveBlock;
  /** Within a handler, what it was called for. */
  readonly handling?: Raised;
}

const NEVER_HANDLED = ['CANCELLED', 'CONNECTION_CLOSED', 'INTERNAL_ERROR'];
const SAVEPOINT = 'espalier_statement';

/** A failure gets no further than an atomic block, which must be undone before the search goes on. */
export function findHandler(
  from: ActiveBlock | undefined,
  raised: Raised,
): { block: ActiveBlock; handler: Handler } | undefined {
  if (NEVER_HANDLED.includes(raised.error.code)) return undefined;
  for (let block = from; block; block = block.outer) {
    const ranks = block.handlers.map(({ conditions, failuresOnly }) =>
      failuresOnly && !raised.isFailure ? 0 : Math.max(...conditions.map((handled) => closeness(handled, raised))),
    );
    const best = Math.max(0, ...ranks);
    if (best > 0) return { block, handler: block.handlers[ranks.indexOf(best)] };
    if (raised.isFailure && block.node.atomic) break;
  }
  return undefined;
}

export function hasHandlers(block: ActiveBlock | undefined): boolean {
  return block !== undefined && (block.handlers.length > 0 || (!block.node.atomic && hasHandlers(block.outer)));
}

export function isWithin(block: ActiveBlock | undefined, kind: 'atomic' | 'isOracles'): boolean {
  return block !== undefined && (block.node[kind] || isWithin(block.outer, kind));
}

/** Outside handlers these names are left alone, since tables that log errors have such columns. */
export function handlerFrame(frame: StackFrame, { error }: Raised): StackFrame {
  const scope = new VariableScope(frame.scope);
  if (!scope.find('sqlstate')) scope.declare('sqlstate', { dataType: VARCHAR }, error.sqlstate);
  if (!scope.find('sqlcode')) scope.declare('sqlcode', { dataType: INTEGER }, sqlcodeOf(error));
  if (!scope.find('sqlerrm')) scope.declare('sqlerrm', { dataType: VARCHAR }, error.message);
  return { ...frame, scope };
}

/** The failure to end with, if it has cost the open transaction and the handler would go on as if that still stood. */
export async function lostTransaction(engine: Engine, { body }: Handler, raised: Raised): Promise<Raised | undefined> {
  if (!raised.isFailure || !engine.capabilities.transactions) return undefined;
  let [first] = body;
  while (first?.kind === 'block' && !first.atomic) first = first.body.filter(({ kind }) => kind !== 'declare')[0];
  if (first?.kind === 'sql' && /^rollback\b/i.test(textOf(first.sql))) return undefined;
  try {
    await engine.query('SELECT 1');
    return undefined;
  } catch (probe) {
    if (!(probe instanceof EspalierError && probe.sqlstate === '25P02')) throw probe;
    const { error } = raised;
    const message = `${error.message.trimEnd()}\nThe engine has lost the open transaction with all its work, so the handler did not run. Run the block outside a transaction, start the handler with ROLLBACK, or use UNDO in an outermost ATOMIC block.`;
    return { ...raised, error: new EspalierError(error.code, message, error) };
  }
}

/** Runs `work` so that its failure undoes it alone. `mayCommit` says that it could end the transaction. */
export async function underSavepoint<Result>(
  engine: Engine,
  mayCommit: boolean,
  work: () => Promise<Result>,
): Promise<Result> {
  const send = (sql: string): Promise<unknown> => engine.cancellable(undefined, () => engine.query(sql));
  const undo = (name: string): Promise<unknown> => send(`ROLLBACK TO ${name}`).then(() => send(`RELEASE ${name}`));
  await send(`SAVEPOINT ${SAVEPOINT}`);
  const result = await work().catch(async (error: unknown) => {
    // If this fails, the transaction is found to be lost before any handler runs.
    await undo(SAVEPOINT).catch(() => {});
    throw error;
  });
  if (!mayCommit) await send(`RELEASE ${SAVEPOINT}`);
  else if (await engine.inTransaction()) {
    // It may be a new transaction, which releasing an unknown savepoint would abort.
    await send('SAVEPOINT espalier_release');
    await send(`RELEASE ${SAVEPOINT}`).catch(() => undo('espalier_release'));
  }
  return result;
}
