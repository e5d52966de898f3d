import type { DataType } from '../../engines/types.js';
import { CLOSERS, type Fragment, isName } from '../../sql/fragment.js';
import { type Token, wordOf } from '../../sql/tokens.js';

/** Tokens from `from` to `to`, both included, by their indices. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** Some SQL with edits to its tokens. All that is not edited stays as written, blanks and comments included. */
export class SqlRewriter {
  readonly tokens: readonly Token[];
  /** The spans whose type we know, by their first token. */
  readonly values = new Map<number, Span & { readonly type?: DataType }>();
  /** The tokens at which DUAL is Oracle's table of one row. */
  readonly dummies = new Set<number>();
  private readonly words: string[];
  private readonly texts: string[];
  private readonly partners = new Map<number, number>();
  private readonly openers: (number | undefined)[] = [];

  constructor(private readonly fragment: Fragment) {
    this.tokens = fragment.tokens;
    this.words = this.tokens.map(wordOf);
    this.texts = this.tokens.map(({ text }) => text);
    const open: number[] = [];
    for (const [at, token] of this.tokens.entries()) {
      const word = isName(token, this.tokens[at - 1]) ? '' : this.words[at];
      const last = open.at(-1);
      if (last !== undefined && word === CLOSERS.get(this.words[last])) {
        this.partners.set(at, last).set(last, at);
        open.pop();
      }
      this.openers.push(open.at(-1));
      if (CLOSERS.has(word)) open.push(at);
    }
  }

  /** See `wordOf`. */
  word(at: number): string {
    return this.words[at] ?? '';
  }

  sees(at: number, ...expected: string[]): boolean {
    return expected.every((word, offset) => this.words[at + offset] === word);
  }

  /** The other end of a bracket or CASE. For any other token, itself. */
  partner(at: number): number {
    return this.partners.get(at) ?? at;
  }

  /** The bracket or CASE that a token is directly in. */
  opener(at: number): number | undefined {
    return this.openers[at];
  }

  slice({ from, to }: Span): Fragment {
    return { source: this.fragment.source, tokens: this.tokens.slice(from, to + 1) };
  }

  replace({ from, to }: Span, text: string): void {
    // The text must not fuse with a word or operator before it.
    const glued = from > 0 && this.tokens[from - 1].end === this.tokens[from].start && this.words[from - 1] !== '(';
    this.texts.fill('', from, to + 1);
    this.texts[from] = glued ? ` ${text}` : text;
  }

  /** Whether a token stood within a span that has been replaced. */
  isGone(at: number): boolean {
    return this.texts[at] === '';
  }

  /** Later wraps go around earlier ones. */
  wrap({ from, to }: Span, [before, after]: readonly [string, string]): void {
    this.texts[from] = (before && ` ${before}`) + this.texts[from];
    this.texts[to] += after;
  }

  /** The text from one token on. */
  text(from = 0): string {
    return this.textOf({ from, to: this.tokens.length - 1 });
  }

  /** The text of a span, with the edits so far. */
  textOf({ from, to }: Span): string {
    const { tokens, texts, fragment } = this;
    let text = from <= to ? (texts[from] ?? '') : '';
    for (let at = from + 1; at <= Math.min(to, tokens.length - 1); at++) {
      text += fragment.source.slice(tokens[at - 1].end, tokens[at].start) + texts[at];
    }
    return text;
  }
}
