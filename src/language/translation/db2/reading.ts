// What the passes over Db2's forms share.
import { EspalierError } from '../../../base/errors.js';
import type { Db2Forms, RunQuery } from '../../../engines/db2-forms.js';
import type { Engine } from '../../../engines/engine.js';
import { exactName, type Name, plainName } from '../../../sql/names.js';
import { unquote } from '../../../sql/tokens.js';
import { isIdentifier } from '../positions.js';
import type { Span, SqlRewriter } from '../rewriter.js';

/** One statement or expression on its way from Db2's forms to the engine's. */
export interface Db2Pass {
  readonly rewriter: SqlRewriter;
  readonly engine: Engine;
  readonly forms: Db2Forms;
  readonly query: RunQuery;
  /** Whether Db2's meaning holds where the engine has another. */
  readonly inDialect: boolean;
  /** If not, the SQL is only looked at, and what it names need not exist yet. */
  readonly runs: boolean;
  /** The last token, but for a semicolon. */
  readonly last: number;
  /** Collects the statements that have to run first. */
  readonly before: string[];
  notice(text: string): void;
}

export function notTaken(form: string, wayOut: string): EspalierError {
  return new EspalierError('NOT_SUPPORTED', `Db2's ${form} is not supported here. ${wayOut}`);
}

/** The items between commas in a span. Brackets are passed over. */
export function itemsIn(rewriter: SqlRewriter, { from, to }: Span): Span[] {
  const items: Span[] = [];
  let start = from;
  for (let at = from; at <= to; at = Math.max(at, rewriter.partner(at)) + 1) {
    if (rewriter.word(at) !== ',') continue;
    items.push({ from: start, to: at - 1 });
    start = at + 1;
  }
  return from > to ? [] : [...items, { from: start, to }];
}

export function itemsInBrackets(rewriter: SqlRewriter, open: number): Span[] {
  return itemsIn(rewriter, { from: open + 1, to: rewriter.partner(open) - 1 });
}

/** The last token of a name that may have dots in it. */
export function endOfName(rewriter: SqlRewriter, from: number): number {
  let at = from;
  while (rewriter.word(at + 1) === '.' && isIdentifier(rewriter, at + 2)) at += 2;
  return at;
}

export function nameAt(rewriter: SqlRewriter, at: number): Name {
  const { kind, text } = rewriter.tokens[at];
  return kind === 'quoted' ? exactName(unquote(text)) : plainName(text);
}

export function isWholeNumber(rewriter: SqlRewriter, { from, to }: Span): boolean {
  return from === to && /^\d+$/.test(rewriter.word(from));
}

/** Phrases of words, in which `_` is any one token and `()` is a pair of brackets with all that is in it. */
export function phrases(list: string): string[][] {
  return list.split(',').map((phrase) => phrase.trim().split(/\s+/));
}

/** The last token of the first of some phrases that stands at `from`. */
export function endOfPhrase(rewriter: SqlRewriter, from: number, among: readonly string[][]): number | undefined {
  for (const phrase of among) {
    let at = from - 1;
    const matches = phrase.every((part) => {
      const word = rewriter.word(++at);
      if (part !== '()') return part === '_' ? word !== '' && word !== ';' : word === part;
      if (word !== '(') return false;
      at = rewriter.partner(at);
      return true;
    });
    if (matches) return at;
  }
  return undefined;
}
