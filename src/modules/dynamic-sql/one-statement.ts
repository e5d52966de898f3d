import { EspalierError } from '../../base/errors.js';
import { statementsOf } from '../../sql/statements.js';
import { tokenize, wordOf, words } from '../../sql/tokens.js';

const DDL_VERBS = words('CREATE ALTER DROP RENAME TRUNCATE COMMENT GRANT REVOKE');

/** The text without its terminator and the comments around it. */
export function oneStatement(text: string): string {
  const statements = statementsOf(text);
  if (statements.length === 1) return statements[0];
  const advice = statements.length > 1 ? ' Put them between BEGIN and END, or run them one by one.' : '';
  throw new EspalierError('SYNTAX_ERROR', `Expected one statement, but the text has ${statements.length}.${advice}`);
}

export function isDdl(statement: string): boolean {
  const [first, second] = tokenize(statement);
  return DDL_VERBS.has(wordOf(first)) || (wordOf(first) === 'DECLARE' && wordOf(second) === 'GLOBAL');
}
