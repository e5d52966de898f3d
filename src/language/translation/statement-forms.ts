// Statements as Db2 lets them be written.
import type { Dialect } from '../../engines/dialect.js';
import { textOf } from '../../sql/fragment.js';
import type { Draft } from './draft.js';
import { isIdentifier } from './positions.js';

export function translateStatementForms(draft: Draft, dialect: Dialect): void {
  const last = draft.tokens.length - (draft.word(draft.tokens.length - 1) === ';' ? 2 : 1);
  const commas = [...draft.tokens.keys()].filter((at) => draft.word(at) === ',' && draft.opener(at) === undefined);
  const verb = draft.word(0);
  if (verb === 'CALL' && isIdentifier(draft, last)) draft.wrap({ from: last, to: last }, ['', '()']);

  const bareValues = verb === 'VALUES' && last > 0 && draft.word(1) !== '(';
  if (bareValues) {
    draft.replace({ from: 0, to: 0 }, 'SELECT');
    for (const at of commas) draft.replace({ from: at, to: at }, 'UNION ALL SELECT ');
  }
  if (verb === 'SELECT' || bareValues) nameColumns(draft, dialect, [0, ...commas]);
}

/** A column that is just a variable or a constant goes by its name, rather than by what we wrote in its place. */
function nameColumns(draft: Draft, dialect: Dialect, separators: readonly number[]): void {
  const end = draft.tokens.findIndex(
    (_, at) => /^(FROM|WHERE|ORDER)$/.test(draft.word(at)) && draft.opener(at) === undefined,
  );
  for (const at of separators) {
    const value = end < 0 || at < end ? draft.values.get(at + 1) : undefined;
    if (!value || !['', ',', ';', 'FROM'].includes(draft.word(value.to + 1))) continue;
    const name = textOf(draft.slice(value)).replace(/^[\w.]+\.(\w+)(\(\))?$/, '$1');
    draft.wrap(value, ['', ` AS ${dialect.identifier(name)}`]);
  }
}

/** Db2's table of one row. */
export function translateDummyTable(draft: Draft): void {
  for (const at of draft.tokens.keys()) {
    if (!draft.sees(at, 'FROM', 'SYSIBM', '.', 'SYSDUMMY1')) continue;
    draft.replace({ from: at + 1, to: at + 3 }, "(SELECT 'Y' AS ibmreqd) AS sysdummy1");
  }
}
