// CREATE TABLE and DECLARE GLOBAL TEMPORARY TABLE.
import { declaredTableName } from '../../../columns/declared-tables.js';
import { isIdentifier } from '../positions.js';
import type { Span } from '../rewriter.js';
import { translateColumns } from './columns.js';
import { type Db2Pass, endOfName, endOfPhrase, itemsInBrackets, nameAt, notTaken, phrases } from './reading.js';

const CREATE = phrases('CREATE TABLE, CREATE OR REPLACE TABLE, CREATE UNLOGGED TABLE');
const CREATE_TEMPORARY = phrases('CREATE TEMPORARY TABLE, CREATE TEMP TABLE, CREATE GLOBAL TEMPORARY TABLE');
const DECLARE = phrases('DECLARE GLOBAL TEMPORARY TABLE');

/** How Db2 is to store a table, which changes no answer. */
const STORAGE = phrases(`ORGANIZE BY ROW, ORGANIZE BY COLUMN, ORGANIZE BY DIMENSIONS (), ORGANIZE BY (),
  IN _, INDEX IN _, LONG IN _, DISTRIBUTE BY HASH (), DISTRIBUTE BY RANDOM, DISTRIBUTE BY (), DISTRIBUTE ON (),
  COMPRESS YES ADAPTIVE, COMPRESS YES STATIC, COMPRESS YES, COMPRESS NO, VALUE COMPRESSION, NOT LOGGED INITIALLY,
  NOT LOGGED, LOGGED, DATA CAPTURE NONE, CCSID _`);
const KEEPS_ROWS = phrases('ON COMMIT PRESERVE ROWS, ON ROLLBACK PRESERVE ROWS, ON ROLLBACK DELETE ROWS');
const NO_DATA = phrases('WITH NO DATA, DEFINITION ONLY');
const WITH_DEFAULTS = phrases('INCLUDING COLUMN DEFAULTS, INCLUDING DEFAULTS');
const WITHOUT_DEFAULTS = phrases('EXCLUDING COLUMN DEFAULTS, EXCLUDING DEFAULTS');
const WITHOUT_IDENTITY = phrases('EXCLUDING IDENTITY COLUMN ATTRIBUTES, EXCLUDING IDENTITY');

export async function translateCreateTable(pass: Db2Pass): Promise<void> {
  const { rewriter, forms, last } = pass;
  const declares = endOfPhrase(rewriter, 0, DECLARE);
  const permanent = endOfPhrase(rewriter, 0, CREATE);
  const verb = declares ?? permanent ?? endOfPhrase(rewriter, 0, CREATE_TEMPORARY);
  if (verb === undefined) return;
  const from = verb + (rewriter.sees(verb + 1, 'IF', 'NOT', 'EXISTS') ? 4 : 1);
  if (!isIdentifier(rewriter, from)) return;
  const name = { from, to: endOfName(rewriter, from) };
  const declared = declares === undefined ? undefined : declare(pass, name);

  let at = name.to + 1;
  if (rewriter.word(at) === '(') {
    await translateColumns(pass, itemsInBrackets(rewriter, at), permanent === undefined ? undefined : name);
    at = rewriter.partner(at) + 1;
  } else if (rewriter.word(at) === 'LIKE' && isIdentifier(rewriter, at + 1)) at = await translateLike(pass, at);
  if (rewriter.sees(at, 'AS', '(')) at = rewriter.partner(at + 1) + 1;
  else if (rewriter.word(at) === 'AS' && rewriter.sees(last - 2, 'ORGANIZE', 'BY')) at = last - 2;

  while (at <= last) {
    const noData = endOfPhrase(rewriter, at, NO_DATA);
    const withData = rewriter.sees(at, 'WITH', 'DATA') ? at + 1 : undefined;
    const replaces = declared && rewriter.sees(at, 'WITH', 'REPLACE') ? at + 1 : undefined;
    if (declared && rewriter.sees(at, 'ON', 'COMMIT', 'DELETE'))
      throw notTaken('ON COMMIT DELETE ROWS', 'Write ON COMMIT PRESERVE ROWS, and DELETE the rows yourself.');
    const keepsRows = declared ? endOfPhrase(rewriter, at, KEEPS_ROWS) : undefined;
    const to = noData ?? withData ?? replaces ?? keepsRows ?? endOfPhrase(rewriter, at, STORAGE);
    if (to === undefined) return;
    if ((noData ?? withData) && !forms.takes.has('WITH DATA'))
      throw notTaken('WITH [NO] DATA', 'Write CREATE TABLE name ENGINE = ... AS SELECT ..., with LIMIT 0 for no rows.');
    if (replaces) pass.before.push(`DROP TABLE IF EXISTS ${declared}`);
    if (rewriter.word(at) === 'DEFINITION') rewriter.replace({ from: at, to }, 'WITH NO DATA');
    else if (!noData && !withData) rewriter.replace({ from: at, to }, '');
    at = to + 1;
  }
}

/** Gives the name of the temporary table, as SQL. */
function declare({ rewriter, forms, engine: { dialect } }: Db2Pass, { from, to }: Span): string {
  if (!forms.takes.has('TEMPORARY')) throw notTaken('DECLARE GLOBAL TEMPORARY TABLE', 'Write CREATE TEMPORARY TABLE.');
  if (from < to && (rewriter.word(from) !== 'SESSION' || to > from + 2))
    throw notTaken('temporary table in a schema', 'Name it SESSION.name.');
  const table = dialect.identifier(declaredTableName(dialect, nameAt(rewriter, to)));
  rewriter.replace({ from: 0, to }, `CREATE TEMPORARY TABLE ${table}`);
  return table;
}

/** Gives the token after the clause. */
async function translateLike({ rewriter, forms, query, runs }: Db2Pass, from: number): Promise<number> {
  let to = endOfName(rewriter, from + 1);
  const table = rewriter.textOf({ from: from + 1, to });
  let withDefaults = true;
  for (;;) {
    if (rewriter.sees(to + 1, 'INCLUDING', 'IDENTITY'))
      throw notTaken('INCLUDING IDENTITY', 'List the columns, with GENERATED AS IDENTITY.');
    const without = endOfPhrase(rewriter, to + 1, WITHOUT_DEFAULTS);
    const end = without ?? endOfPhrase(rewriter, to + 1, [...WITH_DEFAULTS, ...WITHOUT_IDENTITY]);
    if (end === undefined) break;
    withDefaults &&= without === undefined;
    to = end;
  }
  rewriter.replace({ from, to }, runs ? await forms.like(query, table, withDefaults) : '(unknown_yet INTEGER)');
  return to + 1;
}
