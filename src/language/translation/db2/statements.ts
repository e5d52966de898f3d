// Db2's short statements, and the clauses that end its queries.
import { findLocalSchema } from '../../../columns/tables.js';
import { plainName } from '../../../sql/names.js';
import { unquote } from '../../../sql/tokens.js';
import { isIdentifier, readsOrWritesRows } from '../positions.js';
import { type Db2Pass, endOfName, endOfPhrase, itemsIn, nameAt, phrases } from './reading.js';

const SET_SCHEMA = phrases('SET CURRENT SCHEMA, SET CURRENT_SCHEMA, SET SCHEMA');
const TRUNCATE_OPTIONS = phrases('DROP STORAGE, REUSE STORAGE, IGNORE DELETE TRIGGERS, CONTINUE IDENTITY, IMMEDIATE');
/** They say how to lock and fetch, and readers here take no locks. */
const HINTS = phrases(`WITH UR, WITH CS, WITH RS, WITH RR, FOR READ ONLY, FOR FETCH ONLY, OPTIMIZE FOR _ ROWS,
  OPTIMIZE FOR _ ROW`);
const FETCH_FIRST = phrases('FETCH FIRST _ ROWS ONLY, FETCH FIRST _ ROW ONLY, FETCH FIRST ROW ONLY');

export async function translateShortStatements(pass: Db2Pass): Promise<void> {
  const { rewriter } = pass;
  if (rewriter.word(0) === 'SET') await setSchema(pass);
  else if (rewriter.word(0) === 'RENAME') rename(pass);
  else if (rewriter.sees(0, 'CREATE', 'SCHEMA')) await createSchema(pass);
  else if (rewriter.word(0) === 'TRUNCATE') truncate(pass);
  else if (readsOrWritesRows(rewriter)) {
    for (let at = Math.max(1, pass.last - 9); at < pass.last; at++) if (dropToEnd(pass, at, HINTS)) break;
  }
  if (rewriter.sees(0, 'INSERT', 'INTO')) bracketRows(pass);
  fetchFirst(pass);
}

/** In Db2 a row of one value needs no brackets. */
function bracketRows({ rewriter, last }: Db2Pass): void {
  const afterName = endOfName(rewriter, 2) + 1;
  const verb = rewriter.word(afterName) === '(' ? rewriter.partner(afterName) + 1 : afterName;
  if (rewriter.word(verb) !== 'VALUES' || rewriter.word(verb + 1) === '(') return;
  for (const row of itemsIn(rewriter, { from: verb + 1, to: last }))
    if (row.from <= row.to) rewriter.wrap(row, ['(', ')']);
}

/** Drops the rest of the statement, if it is nothing but these phrases. */
function dropToEnd({ rewriter, last }: Db2Pass, from: number, among: readonly string[][]): boolean {
  let end: number | undefined = from - 1;
  while (end !== undefined && end < last) end = endOfPhrase(rewriter, end + 1, among);
  if (end === last && from <= last) rewriter.replace({ from, to: last }, '');
  return end === last;
}

function truncate(pass: Db2Pass): void {
  const { rewriter, last } = pass;
  const name = endOfName(rewriter, rewriter.word(1) === 'TABLE' ? 2 : 1);
  if (rewriter.word(last) === 'IMMEDIATE' && rewriter.word(name) !== 'ONLY')
    dropToEnd(pass, name + 1, TRUNCATE_OPTIONS);
}

function fetchFirst({ rewriter, forms }: Db2Pass): void {
  if (forms.takes.has('FETCH FIRST')) return;
  for (const from of rewriter.tokens.keys()) {
    const to = rewriter.word(from) === 'FETCH' ? endOfPhrase(rewriter, from, FETCH_FIRST) : undefined;
    // After OFFSET n ROWS it is the engine's own.
    if (to === undefined || ['ROW', 'ROWS'].includes(rewriter.word(from - 1))) continue;
    rewriter.replace({ from, to }, `LIMIT ${to === from + 3 ? 1 : rewriter.tokens[from + 2].text}`);
  }
}

async function setSchema({ rewriter, engine, forms, last, runs, inDialect }: Db2Pass): Promise<void> {
  const verb = endOfPhrase(rewriter, 0, SET_SCHEMA);
  if (verb === undefined) return;
  const hasSign = rewriter.word(verb + 1) === '=';
  const isText = rewriter.word(last).startsWith("'") && rewriter.tokens[last].kind === 'string';
  if (last !== verb + (hasSign ? 2 : 1) || !(isText || isIdentifier(rewriter, last))) return;
  const isEngines = hasSign ? forms.takes.has('SET SCHEMA =') : isText && forms.takes.has('CREATE SCHEMA');
  if (rewriter.word(1) === 'SCHEMA' && isEngines && !inDialect) return;
  const name = isText ? plainName(unquote(rewriter.word(last))) : nameAt(rewriter, last);
  rewriter.replace(
    { from: 0, to: last },
    forms.useSchema(runs ? (await findLocalSchema(engine, name)).schema : name.text),
  );
}

function rename({ rewriter, forms, last }: Db2Pass): void {
  const from = rewriter.word(1) === 'TABLE' ? 2 : 1;
  const to = endOfName(rewriter, from);
  if (rewriter.word(to + 1) !== 'TO' || last !== to + 2) return;
  const [table, name] = [rewriter.textOf({ from, to }), rewriter.tokens[last].text];
  const whole = { from: 0, to: last };
  if (!forms.takes.has('RENAME TABLE')) rewriter.replace(whole, `ALTER TABLE ${table} RENAME TO ${name}`);
  else if (from === 1)
    rewriter.replace(whole, `RENAME TABLE ${table} TO ${rewriter.textOf({ from, to: to - 1 })}${name}`);
}

async function createSchema({ rewriter, engine, forms, query, last, runs, notice }: Db2Pass): Promise<void> {
  const hasOwner = rewriter.word(last - 1) === 'AUTHORIZATION' && (last === 3 || last === 4);
  if (!forms.takes.has('CREATE SCHEMA') && (hasOwner || last === 2)) rewriter.replace({ from: 1, to: 1 }, 'DATABASE');
  if (!hasOwner || !isIdentifier(rewriter, last)) return;
  if (forms.hasRole) {
    const { text, quoted } = nameAt(rewriter, last);
    const isCaller = ['CURRENT_USER', 'CURRENT_ROLE', 'SESSION_USER'].includes(rewriter.word(last));
    if (!runs || isCaller || (await forms.hasRole(query, quoted ? text : engine.dialect.fold(text)))) return;
    notice(`There is no role ${rewriter.tokens[last].text}, so the schema is yours.`);
  }
  // Without a name of its own, the schema has its owner's.
  rewriter.replace({ from: last - 1, to: last === 3 ? 2 : last }, '');
}
