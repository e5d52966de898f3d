import { EspalierError } from '../base/errors.js';
import { enforceLimit, LIMITS } from '../base/limits.js';
import { shorten } from '../base/wording.js';
import { QUERY_KEY, queryLength, startsWithQuery } from './bracketed-query.js';
import { unquote } from './tokens.js';

export interface ParameterItem {
  readonly key: string;
  /** With its quotes, which mean something to names. Absent when the item has no `=`. */
  readonly value?: string;
}

/** Splits `key=value, key=value` into its items. */
export function parseParameterString(text: string): ParameterItem[] {
  enforceLimit(
    Buffer.byteLength(text),
    LIMITS.parameterBytes,
    'bytes in the parameter string',
    'Put long column lists in a colPropertiesTable.',
  );
  return splitOutsideQuotes(text, ',', afterQuery)
    .filter((item) => item !== '')
    .map((item) => {
      const equals = item.indexOf('=');
      return equals < 0 ? { key: item } : { key: item.slice(0, equals).trim(), value: item.slice(equals + 1).trim() };
    });
}

const QUERY_ITEM = new RegExp(`\\s*${QUERY_KEY}\\s*=\\s*`, 'iy');

/** A query's commas and quotes are its own. */
function afterQuery(text: string, itemStart: number): number {
  QUERY_ITEM.lastIndex = itemStart;
  const value = QUERY_ITEM.test(text) ? text.slice(QUERY_ITEM.lastIndex) : '';
  return startsWithQuery(value) ? text.length - value.length + queryLength(value) : itemStart;
}

/** Splits at each `separator` that is not in double quotes, and trims the pieces. `skip` passes over the start of one. */
export function splitOutsideQuotes(
  text: string,
  separator: string,
  skip = (_text: string, start: number): number => start,
): string[] {
  const pieces: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = skip(text, 0); at < text.length; at++) {
    if (text[at] === '"') quoted = !quoted;
    else if (text[at] === separator && !quoted) {
      pieces.push(text.slice(start, at).trim());
      start = at + 1;
      at = skip(text, start) - 1;
    }
  }
  const last = text.slice(start).trim();
  if (quoted) {
    throw new EspalierError('SYNTAX_ERROR', `A double quote is not closed in ${shorten(last)}. Write "" for a quote.`);
  }
  return [...pieces, last];
}

/** The items of a list of columns, which clients end with one more semicolon. */
export function listItems(written: string, example: string): string[] {
  const items = splitOutsideQuotes(written, ';').filter((item) => item !== '');
  if (items.length === 0) throw new EspalierError('INVALID_PARAMETER', `Expected columns, as in ${example}.`);
  return items;
}

export function isQuoted(text: string): boolean {
  return (
    text.length >= 2 && text[0] === '"' && text.endsWith('"') && !text.slice(1, -1).replaceAll('""', '').includes('"')
  );
}

export function withoutQuotes(text: string): string {
  return isQuoted(text) ? unquote(text) : text;
}
