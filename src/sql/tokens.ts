/** `unclosed` is a string, name or comment that the text ends inside of. */
export type TokenKind = 'word' | 'quoted' | 'string' | 'number' | 'symbol' | 'unclosed';

export interface Token {
  readonly kind: TokenKind;
  /** As written, with any quotes. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const BLANKS = /\s+|--[^\n\r]*/y;
const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y;
/** The dots of a range, as in `1..10`, belong to neither number. */
const NUMBER = /(?:\d+(?:\.(?!\.)\d*)?|(?<!\.)\.\d+)(?:e[+-]?\d+)?/iy;
const DOLLAR_TAG = /\$(?:[A-Za-z_]\w*)?\$/y;
const SYMBOL = /=>|\|\||::|<=|>=|<>|!=|\$\d+|./sy;
const UNCLOSED = -1;

/** The tokens of SQL text, without blanks and comments. It knows just enough to tell code from quoted text. */
export function* tokenize(sql: string): Generator<Token> {
  for (let start = 0; start < sql.length; ) {
    const [kind, end] = readToken(sql, start);
    if (end === UNCLOSED) {
      yield { kind: 'unclosed', text: sql.slice(start), start, end: sql.length };
      return;
    }
    if (kind !== 'blank') yield { kind, text: sql.slice(start, end), start, end };
    start = end;
  }
}

export function isWord(token: Token | undefined, word: string): boolean {
  return token?.kind === 'word' && token.text.toUpperCase() === word;
}

/** A token as keywords and symbols are compared: a word in upper case, any other as written, and none as ''. */
export function wordOf(token: Token | undefined): string {
  return token?.kind === 'word' ? token.text.toUpperCase() : (token?.text ?? '');
}

/** A set of keywords and symbols, from a text with blanks between them. */
export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

/** The content of text in quotes, where a doubled quote stands for one. */
export function unquote(quoted: string): string {
  const quote = quoted[0];
  return quoted.slice(1, -1).replaceAll(quote + quote, quote);
}

function readToken(sql: string, start: number): [TokenKind | 'blank', number] {
  const match = (pattern: RegExp): number => {
    pattern.lastIndex = start;
    return pattern.test(sql) ? pattern.lastIndex : 0;
  };
  const first = sql[start];
  if (first === "'") return ['string', endOfQuoted(sql, start, false)];
  if (first === '"') return ['quoted', endOfQuoted(sql, start, false)];
  if ((first === 'E' || first === 'e') && sql[start + 1] === "'") return ['string', endOfQuoted(sql, start + 1, true)];
  if (sql.startsWith('/*', start)) return ['blank', endOfComment(sql, start)];
  const tagEnd = match(DOLLAR_TAG);
  if (tagEnd) {
    const closing = sql.indexOf(sql.slice(start, tagEnd), tagEnd);
    return ['string', closing < 0 ? UNCLOSED : closing + tagEnd - start];
  }
  const blanksEnd = match(BLANKS);
  if (blanksEnd) return ['blank', blanksEnd];
  const wordEnd = match(WORD);
  if (wordEnd) return ['word', wordEnd];
  const numberEnd = match(NUMBER);
  return numberEnd ? ['number', numberEnd] : ['symbol', match(SYMBOL)];
}

function endOfQuoted(sql: string, start: number, backslashEscapes: boolean): number {
  const quote = sql[start];
  for (let at = start + 1; at < sql.length; at++) {
    if (backslashEscapes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return UNCLOSED;
}

function endOfComment(sql: string, start: number): number {
  let depth = 0;
  for (let at = start; at < sql.length; at++) {
    const step = sql.startsWith('/*', at) ? 1 : sql.startsWith('*/', at) ? -1 : 0;
    if (step === 0) continue;
    at++;
    depth += step;
    if (depth === 0) return at + 1;
  }
  return UNCLOSED;
}
