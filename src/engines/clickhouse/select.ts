// Just enough of the shape of a SELECT of ours to rewrite it. Users' statements never come here.
import { piecesOf } from './lexer.js';

/** A piece of SQL, or all that stands between a pair of brackets. */
export type SqlPart = string | Bracketed;

export interface Bracketed {
  readonly open: string;
  readonly parts: readonly SqlPart[];
}

export interface SelectItem {
  readonly expression: readonly SqlPart[];
  /** As written, with any quotes. */
  readonly alias?: string;
}

export interface Select {
  /** `SELECT` or `SELECT DISTINCT`. */
  readonly head: string;
  readonly items: readonly SelectItem[];
  /** Each clause after the items, without its first word, by that word. */
  readonly clauses: ReadonlyMap<string, readonly SqlPart[]>;
}

const CLAUSES = ['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT'];
const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']' };

export function partsOf(sql: string): SqlPart[] {
  const open: SqlPart[][] = [[]];
  for (const piece of piecesOf(sql)) {
    const parts = open[open.length - 1];
    if (piece === '(' || piece === '[') {
      open.push([]);
      parts.push({ open: piece, parts: open[open.length - 1] });
    } else if ((piece === ')' || piece === ']') && open.length > 1) open.pop();
    else parts.push(piece);
  }
  return open[0];
}

export function sqlOf(parts: readonly SqlPart[]): string {
  return parts
    .map((part) => (typeof part === 'string' ? part : part.open + sqlOf(part.parts) + CLOSING[part.open]))
    .join('');
}

export const solid = (parts: readonly SqlPart[]): SqlPart[] =>
  parts.filter((part) => typeof part !== 'string' || part.trim() !== '');

export const isKeyword = (part: SqlPart | undefined, word: string): boolean =>
  typeof part === 'string' && part.length === word.length && part.toUpperCase() === word;

export const isSubquery = (part: SqlPart | undefined): boolean =>
  typeof part === 'object' &&
  isKeyword(
    part.parts.find((first) => typeof first !== 'string' || first.trim() !== ''),
    'SELECT',
  );

/** The name that a word or a quoted identifier spells. */
export const nameOf = (part: SqlPart | undefined): string | undefined =>
  typeof part === 'string' && /^[A-Za-z_"]/.test(part) ? part.replace(/^"(.*)"$/s, '$1') : undefined;

export function splitAt(parts: readonly SqlPart[], word: string): SqlPart[][] {
  const runs: SqlPart[][] = [[]];
  for (const part of parts) {
    if (isKeyword(part, word)) runs.push([]);
    else runs[runs.length - 1].push(part);
  }
  return runs;
}

/** Gives nothing for any other statement, and for a UNION. */
export function parseSelect(parts: readonly SqlPart[]): Select | undefined {
  const [first, second] = solid(parts);
  if (!isKeyword(first, 'SELECT') || parts.some((part) => isKeyword(part, 'UNION'))) return undefined;
  const distinct = isKeyword(second, 'DISTINCT');
  const list: SqlPart[] = [];
  const clauses = new Map<string, SqlPart[]>();
  let current = list;
  for (const part of parts.slice(parts.indexOf(distinct ? second : first) + 1)) {
    const clause = CLAUSES.find((word) => isKeyword(part, word) && !clauses.has(word));
    if (clause) {
      current = [];
      clauses.set(clause, current);
    } else current.push(part);
  }
  const items = splitAt(list, ',').map((item): SelectItem => {
    const [expression, alias] = splitAt(item, 'AS');
    return { expression, alias: alias && sqlOf(alias).trim() };
  });
  return { head: distinct ? 'SELECT DISTINCT' : 'SELECT', items, clauses };
}

const itemSql = ({ expression, alias }: SelectItem): string => sqlOf(expression).trim() + (alias ? ` AS ${alias}` : '');

export function selectSql({ head, items, clauses }: Select): string {
  const present = CLAUSES.filter((word) => clauses.has(word));
  return [
    head,
    items.map(itemSql).join(', '),
    ...present.map((word) => `${word} ${sqlOf(clauses.get(word) ?? [])}`),
  ].join(' ');
}

/** The column that an item passes on as it is, as written. */
export function plainColumn({ expression }: SelectItem): string | undefined {
  const parts = solid(expression);
  const last = parts.at(-1);
  const isPlain = parts.length === 1 || (parts.length === 3 && parts[1] === '.');
  return isPlain && nameOf(last) !== undefined && !isKeyword(last, 'NULL') ? (last as string) : undefined;
}

/** Rewrites each `name` or `table.name` for which `replace` gives SQL. Functions and subqueries are left alone. */
export function mapColumns(
  parts: readonly SqlPart[],
  replace: (name: string, table?: string) => string | undefined,
): SqlPart[] {
  const mapped: SqlPart[] = [];
  for (let at = 0; at < parts.length; at++) {
    const part = parts[at];
    const next = parts[at + 1];
    if (typeof part === 'object') {
      mapped.push(isSubquery(part) ? part : { open: part.open, parts: mapColumns(part.parts, replace) });
      continue;
    }
    const [table, name] = next === '.' ? [nameOf(part), nameOf(parts[at + 2])] : [undefined, nameOf(part)];
    if (name === undefined || (typeof next === 'object' && next.open === '(')) {
      mapped.push(part);
      continue;
    }
    const written = parts.slice(at, at + (table === undefined ? 1 : 3));
    const replacement = replace(name, table);
    mapped.push(...(replacement === undefined ? written : [replacement]));
    at += written.length - 1;
  }
  return mapped;
}
