import { setImmediate as pause } from 'node:timers/promises';
import { asEspalierError, EspalierError, throwIfCancelled } from '../base/errors.js';
import { DOUBLE, type ResultSet, VARCHAR } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import { seesBlock } from '../sql/boundaries.js';
import { Cursor } from '../sql/cursor.js';
import { type Fragment, fragmentOf, placeOf, textOf } from '../sql/fragment.js';
import { type Token, wordOf } from '../sql/tokens.js';
import { refuseInAtomic, TRANSACTION_VERBS } from './check.js';
import { type Raised, sqlcodeOf } from './conditions.js';
import { evaluate, holds } from './evaluate.js';
import type { StackFrame } from './frame.js';
import { preparedText, statementText } from './run-dynamic.js';
import {
  type ActiveBlock,
  findHandler,
  handlerFrame,
  hasHandlers,
  isWithin,
  lostTransaction,
  underSavepoint,
} from './run-handlers.js';
import { type Attempt, turnsOf } from './run-loops.js';
import { runSimple } from './run-simple.js';
import { RunState } from './run-state.js';
import { VariableScope } from './scope.js';
import type {
  Block,
  Conditional,
  ForLoop,
  Handler,
  Jump,
  Loop,
  RangeLoop,
  SimpleStatement,
  StatementNode,
} from './syntax.js';

const MILLISECONDS_BETWEEN_PAUSES = 5;
const KEEPS_STATUS: ReadonlySet<StatementNode['kind']> = new Set([
  'declare',
  'cursor',
  'diagnostics',
  'nothing',
] as const);
const MAY_COMMIT: ReadonlySet<StatementNode['kind']> = new Set(['call', 'execute', 'module'] as const);

export interface BodyOutcome {
  readonly resultSets: ResultSet[];
  /** The value of the RETURN that ended it, if there was one. */
  readonly returned?: TypedValue;
}

/** What is on its way out through the statements around it. A failure is one that no handler in reach has taken. */
type Exit =
  | Jump
  | { readonly kind: 'return'; readonly value?: TypedValue }
  | { readonly kind: 'failure'; readonly raised: Raised }
  | { readonly kind: 'undo'; readonly raised: Raised; readonly block: ActiveBlock; readonly handler: Handler };

type Ending = Promise<Exit | undefined>;

/** Runs a checked statement, such as a routine's body. `frame.scope` holds its parameters, and `frame.block` its text. */
export async function runBody(outer: StackFrame, body: StatementNode): Promise<BodyOutcome> {
  const frame = { ...outer, scope: new VariableScope(outer.scope) };
  const state = new RunState(frame);
  const exit = await new BlockRunner(state).execute(frame, body, undefined);
  if (exit?.kind !== 'failure')
    return { resultSets: state.finish(), returned: exit?.kind === 'return' ? exit.value : undefined };
  const { error, at } = exit.raised;
  throw frame.block === undefined ? error : error.within(placeOf(frame.block, at));
}

class BlockRunner {
  private pausedAt = performance.now();
  /** The start of the statement, or of its part, that was last attempted. */
  private at?: Token;

  constructor(private readonly state: RunState) {}

  async execute(frame: StackFrame, node: StatementNode, block: ActiveBlock | undefined): Ending {
    let raised: Raised | undefined;
    try {
      this.at = node.start;
      frame.state.callStack.reach(frame.block, node.start.start);
      throwIfCancelled(frame.options.signal);
      switch (node.kind) {
        case 'block':
          return await this.block(frame, node, block);
        case 'if':
          return await this.branch(frame, node, block);
        case 'loop':
        case 'for':
        case 'range':
          return await this.repeat(frame, node, block);
        case 'leave':
        case 'iterate': {
          const { when } = node;
          return !when || (await this.attempting(frame, block)(when, () => holds(frame, when))) ? node : undefined;
        }
        case 'return': {
          const { value } = node;
          return {
            kind: 'return',
            value: value && (await this.attempting(frame, block)(value, () => evaluate(frame, value))),
          };
        }
        case 'handler':
          block?.handlers.push(node);
          return undefined;
        default:
          raised = await this.simple(frame, node, block);
          if (!raised && !KEEPS_STATUS.has(node.kind)) this.state.report(undefined);
      }
    } catch (error) {
      raised = { error: asEspalierError(error), at: this.at ?? node.start, isFailure: true };
    }
    if (raised?.isFailure) frame.state.callStack.fail(sqlcodeOf(raised.error));
    return raised && this.raise(frame, raised, block);
  }

  private async simple(
    frame: StackFrame,
    node: SimpleStatement & StatementNode,
    block: ActiveBlock | undefined,
  ): Promise<Raised | undefined> {
    const { state } = this;
    let text = node.kind === 'sql' ? textOf(node.sql) : undefined;
    if (node.kind === 'execute') {
      const { source } = node;
      text =
        typeof source === 'string'
          ? preparedText(state, source)
          : await this.guarded(frame, block, false, () => statementText(frame, source));
    }
    const work = (): Promise<Raised | undefined> => runSimple(frame, node, state, block, text);
    if (text === undefined && !MAY_COMMIT.has(node.kind)) return this.guarded(frame, block, false, work);
    const verb = transactionVerb(text ?? '');
    if (verb && isWithin(block, 'atomic')) refuseInAtomic(verb);
    try {
      return await (verb ? work() : this.guarded(frame, block, MAY_COMMIT.has(node.kind), work));
    } finally {
      if (verb || MAY_COMMIT.has(node.kind)) state.inTransaction = undefined;
    }
  }

  /** Where a handler may go on after `work`, its failure must not abort the open transaction. */
  private guarded<Result>(
    { engine }: StackFrame,
    block: ActiveBlock | undefined,
    mayCommit: boolean,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const { state } = this;
    if (!engine.capabilities.savepoints || state.inTransaction === false || !hasHandlers(block)) return work();
    return (async () => {
      state.inTransaction ??= await engine.inTransaction();
      return state.inTransaction ? underSavepoint(engine, mayCommit, work) : work();
    })();
  }

  private attempting(frame: StackFrame, block: ActiveBlock | undefined): Attempt {
    return (part, work) => {
      this.at = part.tokens[0];
      return this.guarded(frame, block, false, work);
    };
  }

  private async body(
    frame: StackFrame,
    nodes: readonly StatementNode[],
    block: ActiveBlock | undefined,
    inner = scoped(frame),
  ): Ending {
    for (const node of nodes) {
      const exit = await this.execute(inner, node, block);
      if (exit) return exit;
    }
    return undefined;
  }

  private async block(frame: StackFrame, node: Block & StatementNode, outer: ActiveBlock | undefined): Ending {
    const active: ActiveBlock = { node, frame: scoped(frame), handlers: [], outer, handling: outer?.handling };
    const run = (): Ending => this.body(frame, node.body, active, active.frame);
    let exit = await (node.atomic ? this.atomically(frame, node, run) : run());
    if (exit?.kind === 'undo' && exit.block.node === node) {
      const { handler, raised } = exit;
      const lost = await lostTransaction(frame.engine, handler, { ...raised, isFailure: true });
      // The block's transaction has ended, so what fails in the handler is for the blocks around it.
      const ended = { ...active, node: { ...node, atomic: false } };
      exit = lost ? { kind: 'failure', raised: lost } : await this.handle(ended, handler, raised);
    } else if (exit?.kind === 'failure' && node.atomic) return this.raise(frame, exit.raised, outer);
    return exit?.kind === 'leave' && exit.target === node.id ? undefined : exit;
  }

  private async atomically({ engine }: StackFrame, node: StatementNode, run: () => Ending): Ending {
    let undoing: Exit | undefined;
    this.state.inTransaction = undefined;
    try {
      return await engine.atomically(async () => {
        const exit = await run();
        this.at = node.start;
        if (exit?.kind !== 'failure' && exit?.kind !== 'undo') return exit;
        undoing = exit;
        throw exit.raised.error;
      });
    } catch (error) {
      if (!undoing) throw error;
      // The engine may know more of a failure once it has rolled back, such as that it was a conflict.
      return undoing.kind === 'failure'
        ? { ...undoing, raised: { ...undoing.raised, error: asEspalierError(error) } }
        : undoing;
    } finally {
      this.state.inTransaction = undefined;
    }
  }

  private async branch(
    frame: StackFrame,
    { branches, operand, isCase }: Conditional,
    block: ActiveBlock | undefined,
  ): Ending {
    const attempt = this.attempting(frame, block);
    const testing = operand ? scoped(frame) : frame;
    if (operand) {
      const { value, type } = await attempt(operand, () => evaluate(frame, operand));
      testing.scope.declare(OPERAND, { dataType: type ?? (typeof value === 'number' ? DOUBLE : VARCHAR) }, value);
    }
    for (const { condition, body } of branches) {
      if (!condition || (await attempt(condition, () => holds(testing, operand ? comparison(condition) : condition)))) {
        return this.body(frame, body, block);
      }
    }
    if (!isCase) return undefined;
    throw new EspalierError('INVALID_DATA', 'No WHEN of the CASE holds. Add an ELSE.', { sqlstate: '20000' });
  }

  private async repeat(frame: StackFrame, loop: Loop | ForLoop | RangeLoop, block: ActiveBlock | undefined): Ending {
    const next = await turnsOf(frame, loop, this.attempting(frame, block));
    for (let turn = await next(); turn; turn = await next()) {
      // A loop that never asks the engine would keep the event loop from delivering an abort.
      if (performance.now() - this.pausedAt > MILLISECONDS_BETWEEN_PAUSES) {
        await pause();
        this.pausedAt = performance.now();
      }
      throwIfCancelled(frame.options.signal);
      const exit = await this.body(turn, loop.body, block);
      if (exit && !('target' in exit && exit.target === loop.id)) return exit;
      if (exit?.kind === 'leave') break;
    }
    return undefined;
  }

  private async raise({ engine, options }: StackFrame, raised: Raised, from: ActiveBlock | undefined): Ending {
    this.state.report(raised);
    const found = options.signal?.aborted ? undefined : findHandler(from, raised);
    if (!found) {
      if (raised.isFailure) return { kind: 'failure', raised };
      if (raised.error.sqlstate.startsWith('01')) options.onNotice?.(raised.error.message);
      return undefined;
    }
    const { block, handler } = found;
    if (handler.type === 'UNDO') return { kind: 'undo', raised, block, handler };
    const lost = await lostTransaction(engine, handler, raised);
    if (lost) return { kind: 'failure', raised: lost };
    const exit = await this.handle(block, handler, raised);
    return exit ?? (handler.type === 'EXIT' ? { kind: 'leave', target: block.node.id } : undefined);
  }

  /** A block's handlers do not cover each other. */
  private handle(block: ActiveBlock, { body }: Handler, raised: Raised): Ending {
    return this.body(handlerFrame(block.frame, raised), body, { ...block, handlers: [], handling: raised });
  }
}

function scoped(frame: StackFrame): StackFrame {
  return { ...frame, scope: new VariableScope(frame.scope) };
}

/** The verb of a statement that starts, ends or marks a transaction. */
function transactionVerb(sql: string): string | undefined {
  const cursor = new Cursor(sql);
  const verb = wordOf(cursor.peek());
  const marks = ['SAVEPOINT', 'RELEASE', 'END'].includes(verb) || cursor.sees('SET', 'TRANSACTION');
  return marks || (TRANSACTION_VERBS.has(verb) && !seesBlock(cursor)) ? verb : undefined;
}

/** The variable that holds the value after CASE, which is evaluated once. */
const OPERAND = 'case$operand';
const comparisons = new WeakMap<Fragment, Fragment>();

function comparison(value: Fragment): Fragment {
  if (!comparisons.has(value)) comparisons.set(value, fragmentOf(`${OPERAND} = (${textOf(value)})`));
  return comparisons.get(value) as Fragment;
}
