// Statements as Db2 lets them be written.

import type { Dialect } from '../../engines/dialect.js';
import { textOf } from '../../sql/fragment.js';
import { numberColumns } from './db2/dialect.js';
import { isAlias, isIdentifier } from './positions.js';
import type { SqlRewriter } from './rewriter.js';

export function translateStatementForms(rewriter: SqlRewriter, dialect: Dialect, inDialect: boolean): void {
  const last = rewriter.tokens.length - (rewriter.word(rewriter.tokens.length - 1) === ';' ? 2 : 1);
  const commas = [...rewriter.tokens.keys()].filter(
    (at) => rewriter.word(at) === ',' && rewriter.opener(at) === undefined,
  );
  const verb = rewriter.word(0);
  if (verb === 'CALL' && isIdentifier(rewriter, last)) rewriter.wrap({ from: last, to: last }, ['', '()']);

  const bareValues = verb === 'VALUES' && last > 0 && rewriter.word(1) !== '(';
  if (bareValues) {
    rewriter.replace({ from: 0, to: 0 }, 'SELECT');
    for (const at of commas) rewriter.replace({ from: at, to: at }, 'UNION ALL SELECT ');
  }
  if (inDialect) numberColumns(rewriter, dialect);
  else if (verb === 'SELECT' || bareValues) nameColumns(rewriter, dialect, [0, ...commas]);
}

/** A column that is just a variable or a constant goes by its name, rather than by what we wrote in its place. */
function nameColumns(rewriter: SqlRewriter, dialect: Dialect, separators: readonly number[]): void {
  const end = rewriter.tokens.findIndex(
    (_, at) => /^(FROM|WHERE|ORDER)$/.test(rewriter.word(at)) && rewriter.opener(at) === undefined,
  );
  for (const at of separators) {
    const value = end < 0 || at < end ? rewriter.values.get(at + 1) : undefined;
    if (!value || !['', ',', ';', 'FROM'].includes(rewriter.word(value.to + 1))) continue;
    const name = textOf(rewriter.slice(value)).replace(/^[\w.]+\.(\w+)(\(\))?$/, '$1');
    rewriter.wrap(value, ['', ` AS ${dialect.identifier(name)}`]);
  }
}

/** Db2's table of one row. */
export function translateDummyTable(rewriter: SqlRewriter): void {
  for (const at of rewriter.tokens.keys()) {
    if (!rewriter.sees(at, 'FROM', 'SYSIBM', '.', 'SYSDUMMY1')) continue;
    const alias = isAlias(rewriter, at + 4) ? '' : ' AS sysdummy1';
    rewriter.replace({ from: at + 1, to: at + 3 }, `(SELECT 'Y' AS ibmreqd)${alias}`);
  }
}

/** Db2's `ARRAY[SELECT ...]`, which the engines write with round brackets. */
export function translateArrayQueries(rewriter: SqlRewriter): void {
  for (const at of rewriter.tokens.keys()) {
    if (!rewriter.sees(at - 1, 'ARRAY', '[') || !['SELECT', 'WITH'].includes(rewriter.word(at + 1))) continue;
    const close = rewriter.partner(at);
    if (rewriter.isGone(at) || rewriter.textOf({ from: close, to: close }) !== ']') continue;
    rewriter.replace({ from: at, to: at }, '(');
    rewriter.replace({ from: close, to: close }, ')');
  }
}
