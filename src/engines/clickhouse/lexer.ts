// ClickHouse has backslash escapes and backquotes, which the standard SQL of sql/tokens.ts has not.
const PIECE = new RegExp(
  [
    /\s+|--[^\n]*|#[ !][^\n]*|\/\*[\s\S]*?\*\//,
    /'[^'\\]*(?:(?:\\[\s\S]|'')[^'\\]*)*'/,
    /"[^"\\]*(?:(?:\\[\s\S]|"")[^"\\]*)*"/,
    /`[^`\\]*(?:(?:\\[\s\S]|``)[^`\\]*)*`/,
    // A model's arrays are long, and nothing needs to look into them.
    /\[[-+\d.e,]+\]/,
    /\d[\w.]*|\$?\w+|[\s\S]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** Cuts SQL into words, quoted text, symbols and blanks, which join to the same text again. */
export const piecesOf = (sql: string): string[] => sql.match(PIECE) ?? [];

export const isBlank = (piece: string): boolean => /^(\s|--|#[ !]|\/\*)/.test(piece);

/** The pieces that are not blanks or comments. */
export const wordsOf = (sql: string): string[] => piecesOf(sql).filter((piece) => !isBlank(piece));

const QUERY_VERBS = ['SELECT', 'SHOW', 'DESCRIBE', 'DESC', 'EXISTS', 'EXPLAIN'];

export function commandOf([first = '']: readonly string[]): string {
  const verb = first.toUpperCase();
  return verb === 'WITH' || verb === '(' ? 'SELECT' : verb;
}

/** Whether a statement only reads. */
export const isQuery = (sql: string): boolean => QUERY_VERBS.includes(commandOf(wordsOf(sql)));
