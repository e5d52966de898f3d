import { setImmediate as pause } from 'node:timers/promises';
import { throwIfCancelled } from '../base/errors.js';
import type { ResultSet } from '../engines/types.js';
import type { Fragment } from '../sql/fragment.js';
import { holds } from './evaluate.js';
import { type Frame, locatedAt } from './frame.js';
import { rowsOf, runSimple } from './run-simple.js';
import { Scope } from './scope.js';
import type { Jump, Loop, RowLoop, Step } from './steps.js';

const MOST_RESULT_SETS = 100;

/** One run of a checked statement. Each method gives the LEAVE or ITERATE that is still on its way out, if any. */
export class Run {
  readonly resultSets: ResultSet[] = [];
  private droppedSets = false;

  async step(frame: Frame, step: Step): Promise<Jump | undefined> {
    throwIfCancelled(frame.options.signal);
    switch (step.kind) {
      case 'block': {
        const run = (): Promise<Jump | undefined> => this.body(frame, step.body);
        const jump = await (step.atomic ? frame.engine.atomically(run) : run());
        return jump?.label === step.label && jump?.kind === 'leave' ? undefined : jump;
      }
      case 'if':
        for (const { condition, body } of step.branches) {
          if (!condition || (await test(frame, condition))) return this.body(frame, body);
        }
        return undefined;
      case 'loop':
        return this.repeat(step, turnsOf(frame, step));
      case 'for':
        return this.repeat(step, turnsForRows(frame, step));
      case 'leave':
      case 'iterate':
        return step;
      default:
        this.keep(frame, await locatedAt(frame, step.start, () => runSimple(frame, step)));
        return undefined;
    }
  }

  private async body(frame: Frame, steps: readonly Step[]): Promise<Jump | undefined> {
    const inner = { ...frame, scope: new Scope(frame.scope) };
    for (const step of steps) {
      const jump = await this.step(inner, step);
      if (jump) return jump;
    }
    return undefined;
  }

  private async repeat({ label, body }: Loop | RowLoop, turns: AsyncIterable<Frame>): Promise<Jump | undefined> {
    for await (const frame of turns) {
      // A loop that never asks the engine would keep the event loop from delivering an abort.
      await pause();
      throwIfCancelled(frame.options.signal);
      const jump = await this.body(frame, body);
      if (jump && jump.label !== label) return jump;
      if (jump?.kind === 'leave') break;
    }
    return undefined;
  }

  private keep({ options }: Frame, resultSets: readonly ResultSet[]): void {
    const room = MOST_RESULT_SETS - this.resultSets.length;
    this.resultSets.push(...resultSets.slice(0, room));
    if (resultSets.length <= room || this.droppedSets) return;
    this.droppedSets = true;
    options.onNotice?.(`The block returns only its first ${MOST_RESULT_SETS} result sets.`);
  }
}

function test(frame: Frame, condition: Fragment): Promise<boolean> {
  return locatedAt(frame, condition.tokens[0], () => holds(frame, condition));
}

async function* turnsOf(frame: Frame, { condition, until }: Loop): AsyncGenerator<Frame> {
  while (!condition || (await test(frame, condition))) {
    yield frame;
    if (until && (await test(frame, until))) return;
  }
}

/** Each column is a variable, under its own name and as `row.column`. */
async function* turnsForRows(frame: Frame, { row, query }: RowLoop): AsyncGenerator<Frame> {
  const { columns, rows } = await locatedAt(frame, query.tokens[0], () => rowsOf(frame, query));
  for (const values of rows) {
    const scope = new Scope(frame.scope);
    for (const [index, { name, type }] of columns.entries()) {
      for (const prefix of ['', `${row}.`])
        scope.declare(prefix + name.toLowerCase(), { dataType: type }, values[index]);
    }
    yield { ...frame, scope };
  }
}
