import { duckDbDialect as dialect } from '../../engines/duckdb/dialect.js';
import type { LoadContext } from '../source.js';
import { type CsvRow, isBlank, trimCell, VALUE } from './rows.js';

const TOTAL = /^ *((grand |sub-?)?totals?|sum|summe|gesamt(summe)?|totale|totaal|合计|合計)( ?\(.*\))?:? *$/i;
/** What no cell of a table says: its source, how many rows it has, or the end of a Markdown block. */
const CREDIT =
  /^((data )?sources?|quelle|fuente) ?: |^\(?\d+ (rows?|records?|record\(s\))( selected| affected)?[.)]+$|^```$/i;
const NOTE =
  /^((foot)?notes?\b.*:|(generated|exported|printed|created|downloaded|last updated|copyright|end of|total)\b.+|[*©†#] ?\S)/i;
const PROSE = /\p{L}\S* +\S/u;
/** Past this many lines they are taken for rows, rather than be held in memory. */
const LONGEST_FOOTER = 200;

const filledCells = ({ cells }: CsvRow): string[] => cells.map(trimCell).filter(Boolean);

/** The word that makes this a row of totals, if a cell has one. */
export function totalLabel({ cells }: CsvRow): string | undefined {
  return cells.find((cell) => TOTAL.test(cell))?.trim();
}

/** Holds back rows that look like notes or totals. They are the footer unless an ordinary row follows. */
export class FooterFinder {
  readonly held: CsvRow[] = [];
  private readonly heldSigns = new Set<string>();
  /** The signs that rows of the table show too, and that therefore mean nothing. */
  private readonly usualSigns = new Set<string>();
  private isAfterBlank = false;
  private hasRows = false;

  constructor(private readonly width: number) {}

  /** Gives the rows that have turned out to belong to the table. */
  pass(row: CsvRow): CsvRow[] {
    const blank = isBlank(row);
    const sign = blank ? undefined : this.signOfFooter(row);
    const isHeld = blank ? this.held.length > 0 : this.hasRows && sign !== undefined && !this.usualSigns.has(sign);
    this.isAfterBlank = blank;
    this.hasRows ||= !blank;
    if (sign === undefined && this.held.length === 0) return [row];
    this.held.push(row);
    if (sign) this.heldSigns.add(sign);
    if (isHeld && this.held.length < LONGEST_FOOTER) return [];
    for (const usual of this.heldSigns) this.usualSigns.add(usual);
    return this.held.splice(0);
  }

  private signOfFooter(row: CsvRow): string | undefined {
    if (CREDIT.test(row.cells[0].trim())) return 'credit';
    return totalLabel(row) ?? (this.isNote(row) ? 'note' : undefined);
  }

  private isNote(row: CsvRow): boolean {
    const standsApart = this.isAfterBlank || this.held.length > 0;
    const isRagged = row.cells.length !== this.width;
    if (this.width === 1 || !(standsApart || isRagged || row.cells[1] === '')) return false;
    const cells = filledCells(row);
    // Among aligned columns, a note is cut wherever it has a blank.
    const text = cells.join(' ');
    const isSentence = cells[0].split(' ').length > 4;
    if (CREDIT.test(text)) return true;
    if (cells.length > 1) return isRagged && standsApart && (NOTE.test(text) || isSentence);
    return NOTE.test(text) || (isRagged && isSentence) || (standsApart && PROSE.test(text) && !VALUE.test(text));
  }
}

/**
 * Whether a row that says Total is one, and no firm or category of that name: it starts with the word and has gaps, its label stands among
 * numbers or dates, or one of its numbers is the sum of those above. `from` gives those rows as c0, c1 and so on.
 */
export async function isTotal(row: CsvRow, from: string, { reader }: LoadContext): Promise<boolean> {
  const cells = row.cells.map(trimCell);
  const label = cells.findIndex((cell) => TOTAL.test(cell));
  if (cells.includes('') && cells.findIndex(Boolean) === label) return true;
  const tests = cells.flatMap((cell, index) => {
    if (index === label) return [`bool_and(regexp_matches(c${index}, '^[-+]?\\d[-\\d.,/: ]*$'))`];
    if (!VALUE.test(cell)) return [];
    return ['.', ','].map((mark) => {
      const number = (text: string): string =>
        `TRY_CAST(translate(regexp_replace(${text}, '[^-(\\d${mark}]', '', 'g'), '(,', '-.') AS DOUBLE)`;
      const total = number(dialect.text(cell));
      // The rows may have been rounded after they were added up.
      return `abs(sum(${number(`c${index}`)}) - ${total}) < 0.002 * abs(${total})`;
    });
  });
  const [found] = await reader.query(`SELECT ${tests.join(', ')} FROM ${from}`);
  return found.includes(true);
}
