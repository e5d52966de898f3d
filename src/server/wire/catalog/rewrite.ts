// Respells a query of PostgreSQL's catalog for DuckDB. Any other statement is left as it is.
import { Cursor } from '../../../sql/cursor.js';
import { type Token, tokenize, wordOf } from '../../../sql/tokens.js';
import { CASTS, FUNCTIONS, type Identity } from './functions.js';
import { definitionsFor, RELATIONS } from './relations.js';

const WORTH_A_LOOK = /pg_|reg(class|type)/i;
const DEEPEST_NESTING = 200;

const entryOf = <Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined =>
  Object.hasOwn(table, name.toLowerCase()) ? table[name.toLowerCase()] : undefined;

export function forDuckDbCatalog(sql: string, identity: Identity): string {
  const tokens = WORTH_A_LOOK.test(sql) ? [...tokenize(sql)] : [];
  if (!tokens.some(namesCatalog)) return sql;
  const rewritten = new CatalogQuery(new Cursor(sql, tokens), identity).rewritten();
  if (rewritten === undefined) return sql;
  const definitions = definitionsFor(rewritten).join(', ');
  if (definitions === '') return rewritten;
  const [opening] = /^\s*WITH\s+(RECURSIVE\b)?/i.exec(rewritten) ?? [];
  return opening ? `${opening} ${definitions}, ${rewritten.slice(opening.length)}` : `WITH ${definitions} ${rewritten}`;
}

function namesCatalog({ kind, text }: Token, at: number, tokens: readonly Token[]): boolean {
  if (kind !== 'word') return false;
  const [before, after] = [wordOf(tokens[at - 1]), wordOf(tokens[at + 1])];
  if (/^pg_catalog$/i.test(text)) return after === '.';
  if (/^reg(class|type)$/i.test(text)) return before === '::';
  if (/^to_reg(class|type)$/i.test(text)) return after === '(';
  return /^(FROM|JOIN)$/.test(before) && /^pg_/i.test(text) && entryOf(RELATIONS, text) !== undefined;
}

/** A name, call, constant or bracket with its casts and subscripts, or else one keyword or symbol. */
interface Term {
  /** Empty where it touches the one before, as the characters of an operator do. */
  readonly gap: string;
  readonly sql: string;
}

const joined = (terms: readonly Term[]): string => terms.map(({ gap, sql }) => gap + sql).join('');
const isConstant = (sql: string): boolean => /^('|\$\d)/.test(sql);

class CatalogQuery {
  private end = 0;
  private depth = 0;
  private isSound = true;

  constructor(
    private readonly cursor: Cursor,
    private readonly identity: Identity,
  ) {}

  /** Nothing if its brackets do not pair, which is for the engine to report. */
  rewritten(): string | undefined {
    const sql = this.items().map(joined).join(',');
    return this.isSound && !this.cursor.peek() ? sql : undefined;
  }

  private take(): string {
    const token = this.cursor.take();
    this.end = token?.end ?? this.end;
    return token?.text ?? '';
  }

  /** What stands between commas, up to a closing bracket. */
  private items(): Term[][] {
    const { cursor } = this;
    const items: Term[][] = [[]];
    for (let next = cursor.peek(); next && !/^[)\]]$/.test(next.text) && this.isSound; next = cursor.peek()) {
      const terms = items[items.length - 1];
      const gap = next.start > this.end ? ' ' : '';
      if (next.text === ',') {
        this.take();
        items.push([]);
      } else terms.push({ gap, sql: this.withSuffixes(this.primary(terms.at(-1)?.sql ?? '')) });
    }
    return items.map(withOperators);
  }

  private bracketed(): Term[][] {
    const closer = this.take() === '(' ? ')' : ']';
    this.isSound &&= ++this.depth < DEEPEST_NESTING;
    const items = this.items();
    this.depth--;
    this.isSound &&= this.take() === closer;
    return items;
  }

  private list(): string {
    return this.bracketed().map(joined).join(',');
  }

  /** A dotted name, without the catalog's schema where we stand in for what it names, or DuckDB has it elsewhere. */
  private name(): string {
    const parts = [this.take()];
    while (this.cursor.sees('.') && /^(word|quoted)$/.test(this.cursor.peek(1)?.kind ?? '')) {
      this.take();
      parts.push(this.take());
    }
    const isImplied = /^pg_catalog$/i.test(parts[0]) || /^_pg_/.test(parts[1] ?? '');
    return parts.slice(isImplied && parts.length > 1 ? 1 : 0).join('.');
  }

  private primary(previous: string): string {
    const { cursor } = this;
    if (cursor.sees('(')) return `(${this.list()})`;
    if (cursor.sees('[')) return `[${this.list()}]`;
    if (cursor.accept('OPERATOR', '(', 'PG_CATALOG', '.')) {
      const operator = cursor.textOf(cursor.takeUntil());
      this.take();
      return operator;
    }
    if (cursor.accept('COLLATE', 'PG_CATALOG', '.', 'DEFAULT')) return '';
    if (!/^(word|quoted)$/.test(cursor.peek()?.kind ?? '')) return this.take();
    const name = this.name();
    const isCall = cursor.sees('(') && (cursor.peek()?.start === this.end || /^cast$/i.test(name));
    return isCall ? this.call(name, /^(from|join)$/i.test(previous)) : name;
  }

  private call(name: string, isTable: boolean): string {
    const { cursor } = this;
    const items = this.bracketed();
    const [terms] = items;
    const cast = /^cast$/i.test(name) ? entryOf(CASTS, terms.at(-1)?.sql ?? '') : undefined;
    if (cast) {
      const value = joined(terms.slice(0, -2)).trim();
      return cast(`(${value})`, isConstant(value));
    }
    const args = items.map(joined);
    const sql = entryOf(FUNCTIONS, name)?.(args, this.identity) ?? `${name}(${args.join(',')})`;
    // In PostgreSQL, the alias of a function that gives one column also names that column.
    const hasBareAlias = isTable && /^(unnest|generate_series)$/i.test(name) && cursor.peek()?.kind === 'word';
    if (!hasBareAlias || !/^[,)]$/.test(cursor.peek(1)?.text ?? ')')) return sql;
    const alias = this.take();
    return `${sql} ${alias}(${alias})`;
  }

  private withSuffixes(primary: string): string {
    const { cursor } = this;
    let sql = primary;
    for (;;) {
      if (cursor.sees('::')) {
        this.take();
        const type = this.name();
        sql = entryOf(CASTS, type)?.(sql, isConstant(sql)) ?? `${sql}::${type}`;
      } else if (cursor.sees('[') && /[\w)\]"]$/.test(sql)) {
        const subscript = this.list();
        // The vectors of pg_index count from 0, and DuckDB's indexes have no options.
        if (/indoption$/i.test(sql)) sql = '0';
        else sql += /indkey$/i.test(sql) ? `[1 + ${subscript}]` : `[${subscript}]`;
      } else return sql;
    }
  }
}

/** Respells the operators that DuckDB reads otherwise. */
function withOperators(terms: readonly Term[]): Term[] {
  const written: Term[] = [];
  const sqlAt = (at: number): string => terms[at]?.sql ?? '';
  for (let at = 0; at < terms.length; at++) {
    let last = at;
    while (/^[!~*]+$/.test(sqlAt(last)) && /^[~*]$/.test(sqlAt(last + 1)) && terms[last + 1].gap === '') last++;
    const [match, not, anyCase] = /^ ?(!?)~(\*?)$/.exec(joined(terms.slice(at, last + 1))) ?? [];
    const members = sqlAt(at) === '=' && /^any$/i.test(sqlAt(at + 1)) && /^\(ARRAY\[(.+)\]\)$/is.exec(sqlAt(at + 2));
    if (match && written.length > 0 && isConstant(sqlAt(last + 1))) {
      // DuckDB's ~ must match the whole text.
      const subject = written.pop()?.sql;
      const test = `regexp_matches(${subject}, ${sqlAt(last + 1)}${anyCase && ", 'i'"})`;
      written.push({ gap: ' ', sql: not ? `(NOT ${test})` : test });
      at = last + 1;
    } else if (members) {
      // DuckDB takes ANY for a subquery, which the condition of an outer join cannot hold.
      written.push({ gap: ' ', sql: `IN (${members[1]})` });
      at += 2;
    } else {
      written.push(...terms.slice(at, last + 1));
      at = last;
    }
  }
  return written;
}
