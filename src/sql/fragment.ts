import { type Token, tokenize, wordOf } from './tokens.js';

/** A run of tokens, such as an expression, with the text that their positions refer to. */
export interface Fragment {
  readonly source: string;
  readonly tokens: readonly Token[];
}

/** What closes each kind of bracket. */
export const CLOSERS: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
  ['CASE', 'END'],
]);

export function fragmentOf(source: string): Fragment {
  return { source, tokens: [...tokenize(source)] };
}

/** Two fragments of one text as one, with blanks for all that stands between them. */
export function spliced(head: Fragment, tail: Fragment): Fragment {
  const { source } = head;
  const [from, to] = [head.tokens[head.tokens.length - 1].end, tail.tokens[0].start];
  return {
    source: source.slice(0, from) + ' '.repeat(to - from) + source.slice(to),
    tokens: [...head.tokens, ...tail.tokens],
  };
}

export function textOf({ source, tokens }: Fragment): string {
  return source.slice(tokens[0].start, tokens[tokens.length - 1].end);
}

/** Whether a word stands where even a keyword is a name, as in `t.end`. */
export function isName(token: Token, previous: Token | undefined): boolean {
  return token.kind === 'word' && (previous?.text === '.' || previous?.text === '@' || wordOf(previous) === 'AS');
}

/** `line 2, column 5`. Without a token, the end of the text. */
export function placeOf(source: string, token: Token | undefined): string {
  const lines = source.slice(0, token?.start).split('\n');
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}
