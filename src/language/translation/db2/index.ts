// Db2's SQL forms. Outside the dialect, only what the engine would refuse is touched.
import { type Fragment, fragmentOf, textOf } from '../../../sql/fragment.js';
import type { StackFrame } from '../../frame.js';
import { SqlRewriter } from '../rewriter.js';
import type { FragmentRole } from '../translate.js';
import { translateAlterTable } from './columns.js';
import { translateFunctions } from './functions.js';
import type { Db2Pass } from './reading.js';
import { translateSessionTables } from './session-tables.js';
import { translateShortStatements } from './statements.js';
import { translateCreateTable } from './tables.js';
import { translateTypes, typesOfCasts } from './types.js';

export interface WithoutDb2Forms {
  /** The very same fragment, if it has none of the forms. */
  readonly fragment: Fragment;
  /** Statements to run first, in one transaction with it. */
  readonly before: readonly string[];
}

const SIGNS = new RegExp(
  [
    '(rand|dec|decimal|int|integer|float|real|char|nvl|correlation|covariance|covariance_samp)\\s*(\\(|--|/\\*)',
    '\\b(create|alter|declare|rename|truncate|schema|current_schema|session|fetch|optimize|only|ur|cs|rs|rr)\\b',
    '\\bvalues\\s+[^\\s(]',
    'double|decfloat|lob|graphic|long|octets|codeunits',
  ].join('|'),
  'i',
);

/** A quick test that spares most statements from being read token by token. */
export const mayHoldDb2Forms = (sql: string): boolean => SIGNS.test(sql);

/** Unless the SQL `runs`, the result is only fit to be parsed or described. */
export async function withoutDb2Forms(
  { engine, options }: StackFrame,
  fragment: Fragment,
  role: FragmentRole,
  runs: boolean,
): Promise<WithoutDb2Forms> {
  const { tokens } = fragment;
  if (tokens.length === 0) return { fragment, before: [] };
  const rewriter = new SqlRewriter(fragment);
  const pass: Db2Pass = {
    rewriter,
    engine,
    forms: engine.dialect.db2,
    query: (sql) => engine.query(sql),
    inDialect: engine.sqlDialect === 'db2',
    runs,
    last: tokens.length - (tokens[tokens.length - 1].text === ';' ? 2 : 1),
    before: [],
    notice: (text) => options.onNotice?.(text),
  };
  await translateSessionTables(pass);
  await translateTypes(pass, typesOfCasts(rewriter));
  await translateFunctions(pass, role === 'expression');
  if (role === 'statement') {
    await translateCreateTable(pass);
    await translateAlterTable(pass);
    await translateShortStatements(pass);
  }
  const sql = rewriter.text();
  return { fragment: sql === textOf(fragment) ? fragment : fragmentOf(sql), before: pass.before };
}
