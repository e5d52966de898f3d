// Turns a statement or expression into the engine's SQL. Only what the engine lacks is touched.

import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import type { Dialect } from '../../engines/dialect.js';
import { type BoundValue, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { TypedValue } from '../../routine/sql-types.js';
import { type Fragment, textOf } from '../../sql/fragment.js';
import type { StackFrame } from '../frame.js';
import { asText } from '../scope.js';
import { isJoined, translateConcatenations } from './concatenation.js';
import { translateDatetimes } from './datetimes.js';
import { translateDivisions } from './db2/dialect.js';
import { readsOrWritesRows, startOfQuery, valuePositions } from './positions.js';
import { type Evaluate, readReference } from './references.js';
import { SqlRewriter } from './rewriter.js';
import { translateDummyTable, translateStatementForms } from './statement-forms.js';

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
  /sysdate|current\s+(schema|date|timestamp)|to_date|@\w|dbms_|sysdummy1|^\s*values\s+[^\s(]|^\s*call\s[^(]*$/i;

/** A quick test that spares most statements from being read token by token. */
export function mayNeedTranslating({ engine, state: { modules } }: StackFrame, sql: string): boolean {
  if (engine.sqlDialect === 'db2') return true;
  const names = modules.flatMap(({ constants, functions }) => Object.keys({ ...constants, ...functions }));
  return SIGNS.test(sql) || (names.length > 0 && new RegExp(names.join('|'), 'i').test(sql));
}

export async function translate(
  frame: StackFrame,
  fragment: Fragment,
  role: FragmentRole,
  { evaluate, asColumns, anyDurations = role === 'expression' }: TranslateOptions = {},
): Promise<Translation> {
  const { dialect } = frame.engine;
  const rewriter = new SqlRewriter(fragment);
  const isExpression = role === 'expression';
  const start = isExpression || readsOrWritesRows(rewriter) ? 0 : startOfQuery(rewriter);
  const positions = valuePositions(rewriter, start);
  // A statement that stands alone keeps the caller's placeholders, so ours must not join them.
  const callers = !isExpression && frame.block === undefined ? (frame.options.parameters ?? []) : [];
  const binds = evaluate !== undefined && start === 0 && callers.length === 0;
  const bound: BoundValue[] = [];
  const placeholders = new Map<string, string>();
  const names = new Map<string, number[]>();

  for (let from = 0; from < rewriter.tokens.length; from++) {
    const isPlaceholder = rewriter.word(from).startsWith('$');
    const wanted = isPlaceholder ? callers.length === 0 : positions[from] || isConnectionVariable(rewriter, from);
    const reference = wanted ? readReference(frame, rewriter, from) : undefined;
    if (!reference) continue;
    const span = { from, to: reference.end };
    const read = await reference.read(evaluate);
    const { value, type } = isJoined(rewriter, span) ? { value: asText(read), type: VARCHAR } : read;
    if (typeof value === 'object' && value !== null) throw notOneValue(textOf(rewriter.slice(span)));

    let sql = literalOf(dialect, { value, type });
    if (binds && type && type.kind !== 'composite') {
      // One value keeps one number, or the engine would not see that a GROUP BY repeats a column's expression.
      if (!placeholders.has(sql)) placeholders.set(sql, `$${bound.push({ value, type })}`);
      sql = placeholders.get(sql) as string;
    }
    if (asColumns?.includes(from)) sql = `CASE WHEN ${rewriter.tokens[from].text} IS NULL THEN ${sql} ELSE ${sql} END`;
    rewriter.replace(span, sql);
    rewriter.values.set(from, { ...span, type: type ?? (typeof value === 'number' ? DOUBLE : undefined) });
    if (reference.name) names.set(reference.name, [...(names.get(reference.name) ?? []), from]);
    from = span.to;
  }

  translateDatetimes(rewriter, { forms: frame.engine.dialect.datetimes, positions, isExpression, anyDurations });
  translateDummyTable(rewriter);
  const inDialect = frame.engine.sqlDialect === 'db2';
  if (inDialect) translateDivisions(rewriter, dialect);
  if (isExpression) translateConcatenations(rewriter, dialect);
  else translateStatementForms(rewriter, dialect, inDialect);
  const sql = isExpression ? `SELECT (${rewriter.text()})` : rewriter.text();
  return {
    sql,
    parameters: callers.length > 0 ? callers : bound,
    query: start === 0 ? sql : rewriter.text(start),
    names,
  };
}

/** `@@` is an operator of PostgreSQL's, and so is `<@`, but a variable that has been set wins over that. */
function isConnectionVariable(rewriter: SqlRewriter, at: number): boolean {
  return rewriter.word(at) === '@' && rewriter.word(at - 1) !== '@';
}

function literalOf(dialect: Dialect, { value, type }: TypedValue): string {
  const literal = value === null ? 'NULL' : dialect.text(String(value));
  if (type && type.kind !== 'composite') return `CAST(${literal} AS ${dialect.typeName(type)})`;
  return typeof value === 'boolean' || Number.isFinite(value) ? `(${value})` : literal;
}

function notOneValue(written: string): EspalierError {
  const name = shorten(written);
  return new EspalierError(
    'UNSUPPORTED_TYPE',
    `${name} is an array or a record. Use one value of it, as in a[1] or a[1].objname.`,
  );
}
