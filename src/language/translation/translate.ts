import { replacePlaceholders } from '../../engines/dialect.js';
import type { BoundValue } from '../../engines/types.js';
import type { Fragment } from '../../sql/fragment.js';
import type { StackFrame } from '../frame.js';
import { translateConcatenations } from './concatenation.js';
import { translateDatetimes } from './datetimes.js';
import { translateDivisions } from './db2/dialect.js';
import { findDateFunctions, findDuals, translateRegisters } from './oracle.js';
import { readsOrWritesRows, startOfQuery } from './positions.js';
import type { Evaluate } from './references.js';
import { SqlRewriter } from './rewriter.js';
import { translateArrayQueries, translateDummyTable, translateStatementForms } from './statement-forms.js';
import { Substitution } from './substitution.js';
import { literalOf } from './values.js';

export type FragmentRole = 'statement' | 'expression';

export interface Translation {
  readonly sql: string;
  readonly parameters: readonly BoundValue[];
  /** The part of `sql` that the engine can plan without running it. */
  readonly query: string;
  /** For each variable that is written as a plain word, the tokens at which it is. */
  readonly names: ReadonlyMap<string, number[]>;
}

export interface TranslateOptions {
  /** Present when the SQL is to be run. Otherwise it is only to be looked at, and holds its values as literals. */
  readonly evaluate?: Evaluate;
  /** Variables, by their tokens, to be written so that the SQL is valid only if they are columns too. */
  readonly asColumns?: readonly number[];
  /** For a check of syntax, which comes before the types of some variables are known. */
  readonly anyDurations?: boolean;
}

const SIGNS =
  /sysdate|systimestamp|from\s+dual\b|add_months|(next|last)_day|\btrunc\s*\(|current\s+(schema|date|timestamp)|to_date|@\w|dbms_|utl_|\bbx'|sysdummy1|^\s*values\s+[^\s(]|^\s*call\s[^(]*$/i;

/** A quick test that spares most statements from being read token by token. */
export function mayNeedTranslating({ engine, state: { modules } }: StackFrame, sql: string): boolean {
  if (engine.sqlDialect === 'db2') return true;
  const names = modules.flatMap(({ constants, functions, registers }) =>
    Object.keys({ ...constants, ...functions, ...registers }),
  );
  return SIGNS.test(sql) || (names.length > 0 && new RegExp(names.join('|'), 'i').test(sql));
}

export async function translate(
  frame: StackFrame,
  fragment: Fragment,
  role: FragmentRole,
  options: TranslateOptions = {},
): Promise<Translation> {
  const rewriter = new SqlRewriter(fragment);
  const isExpression = role === 'expression';
  const start = isExpression || readsOrWritesRows(rewriter) ? 0 : startOfQuery(rewriter);
  // A statement that stands alone keeps the caller's placeholders, so ours must not join them.
  const callers = !isExpression && frame.block === undefined ? (frame.options.parameters ?? []) : [];
  const binds = options.evaluate !== undefined && start === 0 && callers.length === 0;
  const substitution = new Substitution(frame, fragment, { ...options, keepsPlaceholders: callers.length > 0 });
  await findDuals(frame.engine, rewriter);
  const positions = await substitution.apply(rewriter, { start, binds });

  const { dialect } = frame.engine;
  const { anyDurations = isExpression } = options;
  const parameters = callers.length > 0 ? callers : substitution.bound;
  await translateRegisters(frame.engine, rewriter, positions, () => {
    const query = isExpression ? `SELECT (${rewriter.text()})` : rewriter.text(start);
    const asLiteral = ({ value, type }: BoundValue): string =>
      literalOf(dialect, { value: typeof value === 'bigint' ? String(value) : value, type });
    return frame.engine.checks.canPlan(replacePlaceholders(query, parameters, asLiteral));
  });
  const dateFunctions = await findDateFunctions(frame.engine, rewriter, positions);
  translateDatetimes(rewriter, { forms: dialect.datetimes, positions, isExpression, anyDurations, dateFunctions });
  translateDummyTable(rewriter);
  translateArrayQueries(rewriter);
  const inDialect = frame.engine.sqlDialect === 'db2';
  if (inDialect) translateDivisions(rewriter, dialect);
  if (isExpression) translateConcatenations(rewriter, dialect);
  else translateStatementForms(rewriter, dialect, inDialect);
  const sql = isExpression ? `SELECT (${rewriter.text()})` : rewriter.text();
  return {
    sql,
    parameters,
    query: start === 0 ? sql : rewriter.text(start),
    names: substitution.names,
  };
}
