// The routines and blocks that a connection is in, for the limit on recursion and for DBMS_UTILITY's reports.
import { enforceLimit, LIMITS } from '../base/limits.js';

export interface Activation {
  /** Such as `procedure MAIN.P (specific P)`. */
  readonly title: string;
  readonly source: string;
  readonly isRoutine: boolean;
}

export class CallStack {
  /** The stack as it was at the last error within a routine. */
  backtrace: string | null = null;
  private readonly active: (Activation & { position?: number })[] = [];
  /** Whether an error is on its way out through the callers of the routine that raised it. */
  private isUnwinding = false;

  async within<Result>(activation: Activation, work: () => Promise<Result>): Promise<Result> {
    const depth = this.active.filter(({ isRoutine }) => isRoutine).length + Number(activation.isRoutine);
    enforceLimit(depth, LIMITS.calls, 'levels of nested routines', 'End the recursion sooner, or use a loop.');
    this.active.push({ ...activation });
    try {
      return await work();
    } finally {
      this.active.pop();
    }
  }

  /** Notes that the statement at this position of a text is starting. */
  reach(source: string | undefined, position: number): void {
    const innermost = this.active.at(-1);
    if (innermost && innermost.source === source) innermost.position = position;
    this.isUnwinding = false;
  }

  fail(sqlcode: number): void {
    if (this.isUnwinding || !this.active.some(({ isRoutine }) => isRoutine)) return;
    this.isUnwinding = true;
    const [first, ...rest] = this.lines();
    this.backtrace = [`${first}; SQLCODE=${sqlcode}`, ...rest].join('\n');
  }

  /** Innermost first. */
  lines(): string[] {
    return this.active
      .map(({ title, source, position }) => {
        const line = position === undefined ? '-' : source.slice(0, position).split('\n').length;
        return `${line} ${title}`;
      })
      .reverse();
  }
}
