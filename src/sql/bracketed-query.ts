// A query in brackets, which the key intable takes in the place of a table's name.
import { EspalierError } from '../base/errors.js';
import { shorten } from '../base/wording.js';
import { isName } from './fragment.js';
import { WRITES } from './queries.js';
import { tokenize, wordOf } from './tokens.js';

export const QUERY_KEY = 'intable';

export function startsWithQuery(text: string): boolean {
  if (!text.startsWith('(')) return false;
  for (const token of tokenize(text)) if (token.text !== '(') return ['SELECT', 'WITH'].includes(wordOf(token));
  return false;
}

/** The length of the query that the text starts with, up to and with its matching bracket. */
export function queryLength(text: string): number {
  let depth = 0;
  for (const token of tokenize(text)) {
    if (token.text === '(') depth++;
    else if (token.text === ')' && --depth === 0) return token.end;
  }
  throw new EspalierError(
    'SYNTAX_ERROR',
    `The bracket before the query is not closed in ${shorten(text)}. Check its brackets, quotes and comments.`,
  );
}

/**
 * The query within the brackets. This refuses in plain words what its words give away. An engine may read quotes in
 * another way, so each makes sure for itself that it runs one query.
 */
export function queryWithin(written: string): string {
  const refusal = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);
  const rest = written.slice(queryLength(written));
  if (rest !== '') throw refusal(`The query ends at its matching bracket, but ${shorten(rest.trim())} follows.`);
  if (written.includes('\0')) throw refusal('A query cannot hold the NUL character.');
  const query = written.slice(1, -1);
  const tokens = [...tokenize(query)];
  for (const [at, token] of tokens.entries()) {
    if (token.text === ';') throw refusal('This takes one query, with no semicolon.');
    // Engines have functions called insert and merge.
    if (!WRITES.has(wordOf(token)) || isName(token, tokens[at - 1]) || tokens[at + 1]?.text === '(') continue;
    throw refusal(`The query may only read, and it has the word ${wordOf(token)}. If that is a name, quote it.`);
  }
  return query;
}

/** The query as a subquery, where no engine takes a statement that writes. It may end in a comment. */
export const selectFromQuery = (query: string): string => `SELECT * FROM (${query}\n) AS espalier_query`;
