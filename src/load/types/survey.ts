import type { FileSource, LoadContext } from '../source.js';
import { DASH_FOR_ZERO, FULL_WIDTH, LEADING_CURRENCY } from './amounts.js';
import { commonNumberTraits, numberTraits } from './numbers.js';
import { firstOf, isAmong, literal } from './sql.js';
import { timeTraits } from './times.js';

/** What stands for a missing value among numbers, dates and booleans, in lower case. Among text it is text. */
export const MARKERS = ['', 'na', 'n/a', 'n.a.', '#n/a', '<na>', 'nan', 'nat', 'null', 'none', '\\n', '?', '-', '.'];

/** How every number and time begins. Most text fails here, and is spared the many patterns that follow. */
const VALUE_START = `(?i)^([-+−(]?(${LEADING_CURRENCY})?[-+−(., ]*([\\d${FULL_WIDTH}]|inf)|${DASH_FOR_ZERO}|[a-z]{3,9}[. ]+\\d\\d?[, ]+\\d{4})`;

export type CellKind = 'blank' | 'marker' | 'boolean' | 'number' | 'date' | 'time' | 'code' | 'text';

/** The cells of one column that are spelled alike. */
export interface CellPattern {
  readonly kind: CellKind;
  /**
   * The decimal marks or date orders under which the cells can be read, `ambiguous` if those give different values,
   * `plain` if a CAST reads them, and details that numbers.ts, amounts.ts and times.ts add.
   */
  readonly traits: ReadonlySet<string>;
  readonly count: number;
  /** The first such cell, and its place in the file. */
  readonly example: string;
  readonly place: number;
}

function traitsOf(cell: string): string {
  const traits = firstOf([
    ...commonNumberTraits(cell),
    [`${cell} = ''`, "'blank'"],
    [isAmong(`lower(${cell})`, MARKERS), "'marker'"],
    [isAmong(`lower(${cell})`, ['true', 'false']), "'boolean'"],
    [`strlen(${cell}) > 400 OR NOT regexp_matches(${cell}, ${literal(VALUE_START)})`, "'text'"],
    ...timeTraits(cell),
    ['true', numberTraits(cell)],
  ]);
  return `coalesce(${traits}, 'text')`;
}

/**
 * How the values of some text expressions are spelled, each list in the order of the file.
 * Every row counts, so a type never rests on a sample. One pass serves all columns.
 */
export async function survey(
  source: FileSource,
  cells: readonly string[],
  loading: LoadContext,
): Promise<CellPattern[][]> {
  const spellings = cells.map((): CellPattern[] => []);
  if (cells.length === 0) return spellings;
  loading.progress('finding types');
  const columns = cells.map((sql, index) => `${sql} AS "${index}"`);
  const rows = await loading.reader.query(`
    SELECT position, ${traitsOf('cell')} AS traits, count(*), arg_min(cell, place), min(place) AS first
    FROM (SELECT ${source.place.sql} AS place, ${columns.join(', ')} FROM ${source.from})
    UNPIVOT (cell FOR position IN (COLUMNS(* EXCLUDE (place))))
    GROUP BY position, traits ORDER BY first`);
  for (const [position, words, count, example, place] of rows) {
    const [kind, ...traits] = String(words).trim().split(' ');
    spellings[Number(position)].push({
      kind: kind as CellKind,
      traits: new Set(traits),
      count: Number(count),
      example: String(example),
      place: Number(place),
    });
  }
  return spellings;
}

export const countOf = (spellings: readonly CellPattern[]): number =>
  spellings.reduce((sum, { count }) => sum + count, 0);

export const withTrait = (spellings: readonly CellPattern[], trait: string): CellPattern | undefined =>
  spellings.find(({ traits }) => traits.has(trait));
