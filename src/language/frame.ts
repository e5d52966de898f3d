import { asEspalierError } from '../base/errors.js';
import type { Outcome } from '../engines/types.js';
import type { CallOptions } from '../routine/context.js';
import { type Caller, contextFor } from '../routine/invoke.js';
import type { Module } from '../routine/module.js';
import type { Procedure } from '../routine/procedure.js';
import type { TypedValue } from '../routine/sql-types.js';
import type { Argument, RoutineName } from '../sql/call.js';
import { placeOf } from '../sql/fragment.js';
import type { Token } from '../sql/tokens.js';
import { withCatalogViews } from './catalog/inline.js';
import type { VariableScope } from './scope.js';

/** The routines that are stored in the database. Like `callFunction`, they are handed in. */
export interface StoredRoutines {
  find(name: RoutineName): Promise<Procedure | undefined>;
  /** What the parser needs for the calls, CREATEs and DROPs in some SQL. */
  moduleFor(sql: string): Promise<Module | undefined>;
}

/** All that a statement runs with. */
export interface StackFrame extends Caller {
  readonly scope: VariableScope;
  readonly options: CallOptions;
  /** Handed in, since a statement may build and run another. */
  readonly runStatement: (frame: StackFrame, sql: string) => Promise<Outcome>;
  /** How many dynamic statements are running around this one. */
  readonly dynamicDepth?: number;
  /** Handed in, since calls evaluate expressions and expressions hold calls. */
  readonly callFunction: (frame: StackFrame, procedure: Procedure, written: readonly Argument[]) => Promise<TypedValue>;
  /** Absent for the engine's own statements, which are not held up by a search of the catalog. */
  readonly stored?: StoredRoutines;
  /** Within a block, the block's text. */
  readonly block?: string;
}

/** Within a block, puts the place of `token` in front of any error. */
export async function locatedAt<Result>(
  { block }: StackFrame,
  token: Token,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw block === undefined ? error : asEspalierError(error).within(placeOf(block, token));
  }
}

/** The SQL that the engine is to get, once each module has seen it. */
export async function rewrittenByModules(frame: StackFrame, sql: string): Promise<string> {
  const context = contextFor(frame, 'SQL', frame.options);
  let rewritten = await withCatalogViews(context, sql);
  for (const module of frame.state.modules) rewritten = (await module.beforeSql?.(context, rewritten)) ?? rewritten;
  return rewritten;
}
