// Exporters write ="00123" so that a spreadsheet keeps the text as it is. Long text is several strings joined by &.

/** Excel's limit within a formula. */
const LONGEST_STRING = 255;
const PIECE = '"(?:[^"]|"")*"|(?:UNI)?CHAR\\(\\d{1,5}\\)';
const FORMULA = `=(?=")(?:${PIECE})(?:&(?:${PIECE}))*`;
const WHOLE_CELL = new RegExp(`^${FORMULA}$`);
const IN_LINE = new RegExp(FORMULA, 'y');
const PIECES = new RegExp(PIECE, 'g');

/** The text that a cell guards, or nothing if it is no such formula. */
export function unwrapFormula(cell: string): string | undefined {
  if (cell[0] !== '=' || !WHOLE_CELL.test(cell)) return undefined;
  const textOf = (piece: string): string =>
    piece[0] === '"' ? piece.slice(1, -1).replaceAll('""', '"') : String.fromCharCode(Number(/\d+/.exec(piece)));
  return (cell.match(PIECES) ?? []).map(textOf).join('');
}

/** `--format excel` puts an apostrophe before text that no formula can hold, unless it starts like a word and has no blank at its end. */
export function withoutApostrophe(cell: string): string | undefined {
  if (cell[0] !== "'") return undefined;
  const text = cell.slice(1);
  const needsGuard = !/^[\p{L}[{]/u.test(text) || text !== text.trimEnd();
  return (text.length > LONGEST_STRING || text.includes('\n')) && needsGuard ? text : undefined;
}

/** Where a wrapping formula ends, if one fills the cell that starts here. It may hold the delimiter without being quoted. */
export function wrappedCellEnd(line: string, start: number, delimiter: string): number | undefined {
  if (line[start] !== '=') return undefined;
  IN_LINE.lastIndex = start;
  return IN_LINE.test(line) && (line[IN_LINE.lastIndex] ?? delimiter) === delimiter ? IN_LINE.lastIndex : undefined;
}
