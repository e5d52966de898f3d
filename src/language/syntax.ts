// The statements that Espalier runs itself, as plain data. Expressions and SQL stay tokens, for the engine to make sense of.
import type { ModuleStatement } from '../routine/module.js';
import type { AnyRoutine } from '../routine/routine.js';
import type { Argument } from '../sql/call.js';
import type { Fragment } from '../sql/fragment.js';
import type { Token } from '../sql/tokens.js';
import type { HandledCondition, NamedCondition } from './conditions.js';
import type { VariableType } from './variable-types.js';

/** A variable to assign to, or one element or field of it. */
export interface AssignmentTarget {
  /** In lower case, with the `@` of a connection's variable. */
  readonly name: string;
  readonly index?: Fragment;
  /** In lower case. */
  readonly field?: string;
  readonly token: Token;
}

export interface Call {
  readonly kind: 'call';
  readonly routine: AnyRoutine;
  readonly arguments: readonly Argument[];
}

export interface Block {
  readonly kind: 'block';
  /** What a jump names. Loops have one too. */
  readonly id: number;
  readonly atomic: boolean;
  /** It has Oracle's declarations or EXCEPTION section, so an INTO that finds no row fails. */
  readonly isOracles: boolean;
  readonly body: readonly StatementNode[];
}

/** WHILE has a `condition`, REPEAT an `until`, and LOOP neither. */
export interface Loop {
  readonly kind: 'loop';
  readonly id: number;
  readonly condition?: Fragment;
  readonly until?: Fragment;
  readonly body: readonly StatementNode[];
}

export interface ForLoop {
  readonly kind: 'for';
  readonly id: number;
  readonly row: string;
  readonly query: Fragment;
  /** Whether the columns can be named without the row. */
  readonly bareColumns: boolean;
  readonly body: readonly StatementNode[];
}

export interface RangeLoop {
  readonly kind: 'range';
  readonly id: number;
  readonly name: string;
  readonly low: Fragment;
  readonly high: Fragment;
  readonly reverse: boolean;
  readonly body: readonly StatementNode[];
}

export interface Jump {
  readonly kind: 'leave' | 'iterate';
  /** The id of a loop or block. */
  readonly target: number;
  readonly when?: Fragment;
}

/** IF or CASE. With an `operand`, each branch has a value to compare with it in place of a condition. */
export interface Conditional {
  readonly kind: 'if';
  readonly isCase: boolean;
  readonly operand?: Fragment;
  readonly branches: readonly IfBranch[];
}

export interface Handler {
  readonly kind: 'handler';
  readonly type: 'CONTINUE' | 'EXIT' | 'UNDO';
  /** To Oracle's handlers, a FETCH or UPDATE that finds no row is nothing. */
  readonly failuresOnly: boolean;
  readonly conditions: readonly HandledCondition[];
  readonly body: readonly StatementNode[];
}

/** With neither a `condition` nor the `number` of RAISE_APPLICATION_ERROR, it raises again what is being handled. */
export interface Signal {
  readonly kind: 'signal';
  readonly condition?: NamedCondition;
  readonly number?: Fragment;
  readonly message?: Fragment;
  /** Otherwise the SQLSTATE says whether it is a failure. */
  readonly alwaysFails: boolean;
}

export interface Diagnostics {
  readonly kind: 'diagnostics';
  readonly items: readonly {
    readonly target: AssignmentTarget;
    readonly item: 'ROW_COUNT' | 'MESSAGE_TEXT' | 'RETURNED_SQLSTATE';
  }[];
}

export interface CursorDeclaration {
  readonly kind: 'cursor';
  readonly name: string;
  readonly returns: boolean;
  readonly query: Fragment;
  /** Set if `query` is only the name of a prepared statement. */
  readonly prepared?: string;
}

/** An item of USING. It has a `target` if it is marked OUT. */
export interface UsingArgument {
  readonly value: Fragment;
  readonly target?: AssignmentTarget;
}

export type CursorStatement = { readonly declaration: CursorDeclaration } & (
  | { readonly kind: 'open'; readonly using: readonly UsingArgument[] }
  | { readonly kind: 'fetch'; readonly targets: readonly AssignmentTarget[] }
  | { readonly kind: 'close' }
);

export type DynamicStatement =
  | { readonly kind: 'prepare'; readonly name: string; readonly text: Fragment }
  | {
      readonly kind: 'execute';
      /** The name of a prepared statement, or the expression after IMMEDIATE. */
      readonly source: string | Fragment;
      readonly targets: readonly AssignmentTarget[];
      readonly using: readonly UsingArgument[];
    };

export interface Return {
  readonly kind: 'return';
  readonly value?: Fragment;
}

/** ELSE is a branch without a condition. */
export interface IfBranch {
  readonly condition?: Fragment;
  readonly body: readonly StatementNode[];
}

export interface SelectInto {
  readonly kind: 'selectInto';
  readonly targets: readonly AssignmentTarget[];
  readonly query: Fragment;
}

/** A statement that holds no others. */
export type SimpleStatement =
  | Call
  | { readonly kind: 'module'; readonly statement: ModuleStatement }
  | SelectInto
  | {
      readonly kind: 'declare';
      readonly names: readonly string[];
      readonly type: VariableType;
      readonly initial?: Fragment;
    }
  | {
      readonly kind: 'set';
      readonly assignments: readonly { readonly target: AssignmentTarget; readonly value: Fragment }[];
    }
  | Signal
  | Diagnostics
  | CursorDeclaration
  | CursorStatement
  | DynamicStatement
  /** NULL, or a declaration that only the parser needs. */
  | { readonly kind: 'nothing' }
  | { readonly kind: 'sql'; readonly sql: Fragment };

export type StatementContent =
  SimpleStatement | Block | Conditional | Handler | Loop | ForLoop | RangeLoop | Jump | Return;

/** A statement with the token that it starts at, for messages. */
export type StatementNode = StatementContent & { readonly start: Token };
