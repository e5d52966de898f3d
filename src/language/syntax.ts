// The statements that Espalier runs itself, as plain data. Expressions and SQL stay tokens, for the engine to make sense of.
import type { ModuleStatement } from '../routine/module.js';
import type { AnyRoutine } from '../routine/routine.js';
import type { Argument } from '../sql/call.js';
import type { Fragment } from '../sql/fragment.js';
import type { Token } from '../sql/tokens.js';
import type { VariableType } from './variable-types.js';

/** A variable to assign to, or one element of it. */
export interface AssignmentTarget {
  /** In lower case, with the `@` of a connection's variable. */
  readonly name: string;
  readonly index?: Fragment;
  readonly token: Token;
}

export interface Call {
  readonly kind: 'call';
  readonly routine: AnyRoutine;
  readonly arguments: readonly Argument[];
}

export interface Block {
  readonly kind: 'block';
  readonly label?: string;
  readonly atomic: boolean;
  readonly body: readonly StatementNode[];
}

/** WHILE has a `condition`, REPEAT an `until`, and LOOP neither. */
export interface Loop {
  readonly kind: 'loop';
  readonly label?: string;
  readonly condition?: Fragment;
  readonly until?: Fragment;
  readonly body: readonly StatementNode[];
}

export interface ForLoop {
  readonly kind: 'for';
  readonly label?: string;
  readonly row: string;
  readonly query: Fragment;
  readonly body: readonly StatementNode[];
}

export interface Jump {
  readonly kind: 'leave' | 'iterate';
  readonly label: string;
}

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
  | { readonly kind: 'signal'; readonly sqlstate: string; readonly message?: Fragment }
  | { readonly kind: 'sql'; readonly sql: Fragment };

export type StatementContent =
  | SimpleStatement
  | Block
  | Return
  | Loop
  | ForLoop
  | Jump
  | { readonly kind: 'if'; readonly branches: readonly IfBranch[] };

/** A statement with the token that it starts at, for messages. */
export type StatementNode = StatementContent & { readonly start: Token };
