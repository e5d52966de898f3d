import { BIGINT, BOOLEAN, INTEGER, type Outcome, type ResultSet, VARCHAR, type Value } from '../engines/types.js';
import type { Fragment } from '../sql/fragment.js';
import { type Raised, sqlcodeOf } from './conditions.js';
import type { StackFrame } from './frame.js';
import type { Variable, VariableScope } from './scope.js';

const MOST_RESULT_SETS = 100;

export interface OpenCursor extends ResultSet {
  /** How many rows have been fetched. */
  position: number;
}

export interface BlockCursor {
  /** Its query sees the variables that its declaration saw. */
  readonly frame: StackFrame;
  open?: OpenCursor;
}

/** What the statements of one run share. */
export class RunState {
  /** By their queries, since inner blocks may reuse a name. */
  readonly cursors = new Map<Fragment, BlockCursor>();
  /** The open cursors that were declared WITH RETURN, in the order of their opening. */
  readonly returning = new Set<OpenCursor>();
  readonly prepared = new Map<string, string>();
  /** The rows that the last SQL statement changed or read INTO variables. */
  rowCount = 0;
  /** What the last statement raised. */
  raised?: Raised;
  /** Unknown after a statement that may have changed it. */
  inTransaction?: boolean;
  private readonly resultSets: ResultSet[] = [];
  private droppedSets = false;
  private sqlstate?: Variable;
  private sqlcode?: Variable;

  constructor(private readonly frame: StackFrame) {}

  /** Variables named SQLSTATE and SQLCODE follow the statements, as in Db2. */
  watch(scope: VariableScope, name: string): void {
    if (name !== 'sqlstate' && name !== 'sqlcode') return;
    this[name] = scope.find(name);
    if (this[name]?.datum.value === null) this.report(undefined);
  }

  report(raised: Raised | undefined): void {
    this.raised = raised;
    if (this.sqlstate) this.sqlstate.datum = { value: raised?.error.sqlstate ?? '00000', type: VARCHAR };
    if (this.sqlcode) this.sqlcode.datum = { value: raised ? sqlcodeOf(raised.error) : 0, type: INTEGER };
  }

  count(rows: number): void {
    this.rowCount = rows;
    setAttributes(this.frame.scope, 'sql', false, rows > 0, rows);
  }

  keep(resultSets: Outcome['resultSets']): void {
    const room = MOST_RESULT_SETS - this.resultSets.length;
    this.resultSets.push(...resultSets.slice(0, room));
    if (resultSets.length <= room || this.droppedSets) return;
    this.droppedSets = true;
    this.frame.options.onNotice?.(`The block returns only its first ${MOST_RESULT_SETS} result sets.`);
  }

  /** All result sets, once the run has ended. */
  finish(): ResultSet[] {
    this.keep([...this.returning].map(({ columns, rows, position }) => ({ columns, rows: rows.slice(position) })));
    return this.resultSets;
  }
}

/** Oracle's `name%FOUND` and its kin are variables with such names. */
export function setAttributes(
  scope: VariableScope,
  name: string,
  isOpen: boolean,
  found: boolean | null,
  rows: Value,
): void {
  scope.declare(`${name}%isopen`, { dataType: BOOLEAN }, isOpen);
  scope.declare(`${name}%found`, { dataType: BOOLEAN }, found);
  scope.declare(`${name}%notfound`, { dataType: BOOLEAN }, found === null ? null : !found);
  scope.declare(`${name}%rowcount`, { dataType: BIGINT }, rows);
}
