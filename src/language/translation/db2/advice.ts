// The forms of Db2's that we know and do not take. The engine has the first word, so none of its own is taken over.
import { EspalierError } from '../../../base/errors.js';
import { fragmentOf } from '../../../sql/fragment.js';
import { SqlRewriter } from '../rewriter.js';
import { endOfPhrase, notTaken, phrases } from './reading.js';

const NO_STORAGE = 'Leave it out: the engine manages its own storage.';
const GATHER = 'To gather statistics, call DBMS_STATS.GATHER_TABLE_STATS.';

const STATEMENTS = Object.entries({
  'REORG, CREATE BUFFERPOOL, CREATE STOGROUP, CREATE TABLESPACE, CREATE _ TEMPORARY TABLESPACE': NO_STORAGE,
  RUNSTATS: GATHER,
  'CALL SYSPROC . ADMIN_CMD, CALL ADMIN_CMD': `Write the command as a statement of its own. ${GATHER}`,
  'CREATE ALIAS, CREATE SYNONYM': 'Write CREATE VIEW name AS SELECT * FROM table.',
  'SET INTEGRITY': 'Leave it out: constraints are checked as rows are written.',
  'SET CURRENT _, SET PATH': 'Leave it out. Of the special registers, only CURRENT SCHEMA can be set.',
  'LABEL ON': 'Write COMMENT ON.',
  'EXPORT TO': 'Run the query with espalier --format csv.',
}).map(([forms, wayOut]) => ({ forms: phrases(forms), wayOut }));

const CLAUSES = Object.entries({
  'NEXT VALUE FOR, NEXTVAL FOR': "Write nextval('sequence').",
  'FINAL TABLE, NEW TABLE, OLD TABLE': 'Write INSERT, UPDATE or DELETE with RETURNING.',
  IDENTITY_VAL_LOCAL: 'Write INSERT with RETURNING.',
  'KEEP _ LOCKS': 'Leave it out, or write FOR UPDATE where the engine has it.',
  'ORGANIZE BY': 'Write ORGANIZE BY ROW or ORGANIZE BY COLUMN after the columns, or leave it out.',
  'CURRENT TIME': 'Write LOCALTIME.',
  'CURRENT USER': 'Write CURRENT_USER.',
  VARCHAR_FORMAT: "Use the engine's function for formats, such as strftime or to_char.",
  'POSSTR, LOCATE': 'Write POSITION(part IN text).',
}).map(([forms, wayOut]) => ({ forms: phrases(forms), wayOut }));

/** If the engine could not read a statement that has such a form, adds what to write. */
export function withDb2Advice(sql: string, error: unknown): unknown {
  if (!(error instanceof EspalierError) || !['42601', '42883', '3F000'].includes(error.sqlstate)) return error;
  const rewriter = new SqlRewriter(fragmentOf(sql));
  for (const from of rewriter.tokens.keys()) {
    for (const { forms, wayOut } of from === 0 ? STATEMENTS : CLAUSES) {
      const to = endOfPhrase(rewriter, from, forms);
      // A single word is a function only before a bracket.
      if (to === undefined || (from > 0 && to === from && rewriter.word(to + 1) !== '(')) continue;
      const advice = notTaken(rewriter.textOf({ from, to }).toUpperCase(), wayOut).message;
      return new EspalierError(error.code, `${error.message.trimEnd()}\n${advice}`, error);
    }
  }
  return error;
}
