import { type ErrorCode, EspalierError } from '../base/errors.js';
import { listOf, shorten } from '../base/wording.js';
import { isQuoted, splitOutsideQuotes, withoutQuotes } from './parameter-string.js';

/** A name as a user wrote it. A quoted one matches exactly, any other in any case. */
export interface Name {
  readonly text: string;
  readonly quoted: boolean;
  /** The parameter that gave the name, such as `intable=sales`, for messages. */
  readonly origin?: string;
}

export interface SchemaName extends Name {
  /** The attached database that it is in, where one was named. */
  readonly catalog?: Name;
}

export interface QualifiedName {
  readonly schema?: SchemaName;
  readonly name: Name;
  /** Set where a query stands in the place of a table. `name` then only shows it. */
  readonly query?: string;
}

export const plainName = (text: string): Name => ({ text, quoted: false });
export const exactName = (text: string): Name => ({ text, quoted: true });

export function parseName(written: string, origin?: string): Name {
  const name = { text: withoutQuotes(written), quoted: isQuoted(written), origin };
  if (name.text === '' || name.text.includes('\0') || (!name.quoted && written.includes('"'))) {
    throw new EspalierError('INVALID_PARAMETER', 'Expected a name, either plain or wholly in double quotes.');
  }
  return name;
}

export function parseQualifiedName(written: string, origin?: string): QualifiedName {
  const parts = splitOutsideQuotes(written, '.').map((part) => parseName(part, origin));
  if (parts.length > 3) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      'Expected name, schema.name or database.schema.name. Quote a name that has dots in it.',
    );
  }
  if (parts.length === 3) return { schema: { ...parts[1], catalog: parts[0] }, name: parts[2] };
  return parts.length === 2 ? { schema: parts[0], name: parts[1] } : { name: parts[0] };
}

/** An error that says which parameter gave the name. */
export function errorAbout({ origin }: Name, code: ErrorCode, message: string): EspalierError {
  const error = new EspalierError(code, message);
  return origin ? error.within(origin) : error;
}

/** An identifier in standard SQL's double quotes. */
export function doubleQuoted(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

/** A name as a user would write it, for messages. */
export function showName({ text, quoted }: Name): string {
  return shorten(quoted ? doubleQuoted(text) : text);
}

export function showQualifiedName({ schema, name }: QualifiedName): string {
  return [schema?.catalog, schema, name].flatMap((part) => (part ? [showName(part)] : [])).join('.');
}

/** A table or model as a parameter that can mean no other. */
export function exactlyWritten({ catalog, schema, name }: { catalog?: string; schema: string; name: string }): string {
  return [...(catalog ? [catalog] : []), schema, name].map(doubleQuoted).join('.');
}

/** A name from the catalog, in quotes only if it needs them. */
export function showIdentifier(identifier: string): string {
  return /^[A-Za-z_]\w*$/.test(identifier) ? identifier : doubleQuoted(identifier);
}

/** The candidate that a name means: an exact match, else the only one that differs in case alone. */
export function matchName<Named extends { readonly name: string }>(
  wanted: Name,
  candidates: readonly Named[],
): Named | undefined {
  const exact = candidates.find(({ name }) => name === wanted.text);
  if (exact || wanted.quoted) return exact;
  const folded = wanted.text.toLowerCase();
  const matches = candidates.filter(({ name }) => name.toLowerCase() === folded);
  if (matches.length > 1) {
    const choices = matches.map(({ name }) => doubleQuoted(name));
    throw errorAbout(
      wanted,
      'AMBIGUOUS_NAME',
      `${showName(wanted)} could be ${listOf(choices, 'or')}. Quote the one you mean.`,
    );
  }
  return matches[0];
}
