import { setImmediate as pause } from 'node:timers/promises';
import { throwIfCancelled } from '../base/errors.js';
import type { ResultSet } from '../engines/types.js';
import type { TypedValue } from '../routine/sql-types.js';
import type { Fragment } from '../sql/fragment.js';
import { evaluate, holds } from './evaluate.js';
import { locatedAt, type StackFrame } from './frame.js';
import { rowsOf, runSimple } from './run-simple.js';
import { VariableScope } from './scope.js';
import type { ForLoop, Jump, Loop, Return, StatementNode } from './syntax.js';

const MOST_RESULT_SETS = 100;

export interface BodyOutcome {
  readonly resultSets: ResultSet[];
  /** The value of the RETURN that ended it, if there was one. */
  readonly returned?: TypedValue;
}

/** Runs a checked statement, such as a routine's body. `frame.scope` holds its parameters, and `frame.block` its text. */
export async function runBody(frame: StackFrame, body: StatementNode): Promise<BodyOutcome> {
  const runner = new BlockRunner();
  await runner.execute(frame, body);
  return { resultSets: runner.resultSets, returned: runner.returned };
}

/** One run of a checked statement. Each method gives the LEAVE or ITERATE that is still on its way out, if any. */
class BlockRunner {
  readonly resultSets: ResultSet[] = [];
  returned?: TypedValue;
  private droppedSets = false;

  async execute(frame: StackFrame, node: StatementNode): Promise<Jump | Return | undefined> {
    throwIfCancelled(frame.options.signal);
    switch (node.kind) {
      case 'block': {
        const run = (): Promise<Jump | Return | undefined> => this.body(frame, node.body);
        const jump = await (node.atomic ? frame.engine.atomically(run) : run());
        return jump?.kind === 'leave' && jump.label === node.label ? undefined : jump;
      }
      case 'if':
        for (const { condition, body } of node.branches) {
          if (!condition || (await test(frame, condition))) return this.body(frame, body);
        }
        return undefined;
      case 'loop':
        return this.repeat(node, iterationsOf(frame, node));
      case 'for':
        return this.repeat(node, iterationsForRows(frame, node));
      case 'return': {
        const { value } = node;
        this.returned = value && (await locatedAt(frame, node.start, () => evaluate(frame, value)));
        return node;
      }
      case 'leave':
      case 'iterate':
        return node;
      default:
        this.keep(frame, await locatedAt(frame, node.start, () => runSimple(frame, node)));
        return undefined;
    }
  }

  private async body(frame: StackFrame, nodes: readonly StatementNode[]): Promise<Jump | Return | undefined> {
    const inner = { ...frame, scope: new VariableScope(frame.scope) };
    for (const node of nodes) {
      const jump = await this.execute(inner, node);
      if (jump) return jump;
    }
    return undefined;
  }

  private async repeat(
    { label, body }: Loop | ForLoop,
    iterations: AsyncIterable<StackFrame>,
  ): Promise<Jump | Return | undefined> {
    for await (const frame of iterations) {
      // A loop that never asks the engine would keep the event loop from delivering an abort.
      await pause();
      throwIfCancelled(frame.options.signal);
      const jump = await this.body(frame, body);
      if (jump && (jump.kind === 'return' || jump.label !== label)) return jump;
      if (jump?.kind === 'leave') break;
    }
    return undefined;
  }

  private keep({ options }: StackFrame, resultSets: readonly ResultSet[]): void {
    const room = MOST_RESULT_SETS - this.resultSets.length;
    this.resultSets.push(...resultSets.slice(0, room));
    if (resultSets.length <= room || this.droppedSets) return;
    this.droppedSets = true;
    options.onNotice?.(`The block returns only its first ${MOST_RESULT_SETS} result sets.`);
  }
}

function test(frame: StackFrame, condition: Fragment): Promise<boolean> {
  return locatedAt(frame, condition.tokens[0], () => holds(frame, condition));
}

async function* iterationsOf(frame: StackFrame, { condition, until }: Loop): AsyncGenerator<StackFrame> {
  while (!condition || (await test(frame, condition))) {
    yield frame;
    if (until && (await test(frame, until))) return;
  }
}

/** Each column is a variable, under its own name and as `row.column`. */
async function* iterationsForRows(frame: StackFrame, { row, query }: ForLoop): AsyncGenerator<StackFrame> {
  const { columns, rows } = await locatedAt(frame, query.tokens[0], () => rowsOf(frame, query));
  for (const values of rows) {
    const scope = new VariableScope(frame.scope);
    for (const [index, { name, type }] of columns.entries()) {
      for (const prefix of ['', `${row}.`])
        scope.declare(prefix + name.toLowerCase(), { dataType: type }, values[index]);
    }
    yield { ...frame, scope };
  }
}
