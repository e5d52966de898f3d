import { type Database, procedures, routines } from '../../index.js';
import type { Parameter } from '../../routine/parameter.js';
import type { Routine } from '../../routine/routine.js';
import { showIdentifier } from '../../sql/names.js';
import { isWord, tokenize } from '../../sql/tokens.js';
import { printable } from '../printable.js';

export interface Completion {
  readonly candidates: string[];
  /** The end of the line that a candidate takes the place of. */
  readonly typed: string;
}

const VERBS = 'ALTER BEGIN CALL COMMIT CREATE DELETE DESCRIBE DROP EXPLAIN INSERT ROLLBACK SELECT SET SHOW UPDATE WITH';
const KEYWORDS = 'AND BETWEEN CASE DISTINCT FROM GROUP HAVING INTO JOIN LIKE LIMIT ORDER TABLE UNION VALUES VIEW WHERE';
const BEFORE_TABLE = ['FROM', 'JOIN', 'INTO', 'UPDATE', 'TABLE', 'VIEW', 'DESCRIBE', 'DESC', 'TRUNCATE'];
const CLOSED_QUOTES = /"[^"]*"|'[^']*'/g;
const LAST_NAME = /(?:[\p{L}\p{N}_]+\.)*(?:"[^"]*|[\p{L}\p{N}_]*)$/u;
/** Each costs a query when no table has been named yet. */
const MOST_TABLES_SEARCHED = 20;

/** What could follow the start of a statement. */
export async function complete(db: Database, statement: string): Promise<Completion> {
  const last = [...tokenize(statement)].at(-1);
  const inString = last?.kind === 'unclosed' && last.text[0] === "'";
  const [typed] = LAST_NAME.exec(statement.replace(CLOSED_QUOTES, ' ')) ?? [''];
  const before = statement.slice(0, statement.length - typed.length);
  // A catalog that cannot be read, as in an aborted transaction, just has nothing to offer.
  const offered = await (inString ? withinString : withinSql)(db, before, typed).catch(() => []);
  const matching = offered.filter((text) => text.toLowerCase().startsWith(typed.toLowerCase()));
  return { candidates: [...new Set(matching)].filter((text) => printable(text) === text).sort(), typed };
}

/** The routine whose argument list the text ends in. */
function calledIn<Called extends { module: string; name: string }>(
  text: string,
  all: readonly Called[],
): Called | undefined {
  const [, called = ''] = [...text.matchAll(/([\w.]+)\s*\(/g)].at(-1) ?? [];
  return all.find(({ module, name }) => [name, `${module}.${name}`].includes(called.toUpperCase().replace('..', '.')));
}

async function withinString(db: Database, before: string, typed: string): Promise<string[]> {
  const routine = calledIn(before, routines);
  if (!routine) return calledIn(before, procedures) ? tableNames(db, typed) : [];
  const items = before.slice(before.lastIndexOf("'") + 1).split(',');
  const pairs = items.map((item) => item.split('=').map((part) => part.trim()));
  const given = new Map(pairs.map(([key, value]) => [key.toLowerCase(), value]));
  const [key, value] = pairs[pairs.length - 1];
  if (value !== undefined) return valuesFor(db, routine, key.toLowerCase(), given.get('intable'), typed);
  const keys = Object.keys(routine.parameters).filter((name) => !given.has(name));
  return keys.map((name) => `${name}=`);
}

async function valuesFor(
  db: Database,
  routine: Routine,
  key: string,
  intable: string | undefined,
  typed: string,
): Promise<string[]> {
  const allowed = (routine.parameters[key] as Parameter | undefined)?.allowed ?? '';
  if (allowed === 'table name') return tableNames(db, typed);
  if (allowed === 'model name') return (await db.modelNames()).map(showIdentifier);
  if (/column/.test(allowed) || /column$/.test(key)) return intable ? columnNames(db, intable) : [];
  return /^\w+(, \w+)* or \w+$/.test(allowed) ? allowed.split(/, | or /) : [];
}

async function withinSql(db: Database, before: string, typed: string): Promise<string[]> {
  const tokens = [...tokenize(before)];
  const previous = tokens.at(-1);
  const cased = (words: string[]): string[] => (/^[a-z]/.test(typed) ? words.map((word) => word.toLowerCase()) : words);
  const all = [...routines, ...procedures];
  if (!previous) return cased(VERBS.split(' '));
  if (isWord(previous, 'SHOW')) return cased(['TABLES']);
  if (BEFORE_TABLE.some((word) => isWord(previous, word))) return tableNames(db, typed);
  if (isWord(previous, 'CALL') || all.some(({ module }) => typed.toUpperCase().startsWith(`${module}.`))) {
    return cased(
      all.flatMap(({ module, name }) => [`${module}.${name}(`, ...(typed && module === 'IDAX' ? [`${name}(`] : [])]),
    );
  }
  const procedure = calledIn(before, procedures);
  if (procedure && /^[(,]$/.test(previous.text)) return Object.keys(procedure.signature).map((name) => `${name} => `);

  const tables = await tableNames(db, '');
  const words = new Set(tokens.map(({ text }) => text.toLowerCase()));
  const qualifier = typed.slice(0, typed.lastIndexOf('.') + 1);
  const isNamed = (table: string): boolean =>
    words.has(table.toLowerCase()) || `${table}.`.toLowerCase() === qualifier.toLowerCase();
  const named = tables.filter(isNamed);
  const columns: string[] = [];
  for (const table of (named.length > 0 ? named : tables).slice(0, MOST_TABLES_SEARCHED)) {
    columns.push(...(await columnNames(db, table).catch(() => [])));
  }
  if (qualifier) return columns.map((column) => qualifier + column);
  return typed === '' ? columns : [...columns, ...cased(KEYWORDS.split(' '))];
}

async function tableNames(db: Database, typed: string): Promise<string[]> {
  const qualifier = typed.slice(0, typed.lastIndexOf('.') + 1);
  const tables = await db.tables(qualifier.slice(0, -1) || undefined);
  return tables.map(({ name }) => qualifier + showIdentifier(name));
}

async function columnNames(db: Database, table: string): Promise<string[]> {
  return (await db.columns(table)).map(({ name }) => showIdentifier(name));
}
