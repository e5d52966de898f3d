// The BREAK command, and where a result's groups start.
import type { Column, Value } from '../../engines/types.js';
import { jsonText } from '../formats/format.js';
import { asWord, type CommandWords, keyOf } from './words.js';

export interface BreakRule {
  readonly name: string;
  /** Blank lines between groups. */
  skip: number;
  showsDuplicates: boolean;
}

/** A rule with the place of its column in a result. */
export type PlacedBreak = BreakRule & { readonly at: number };

/** The outermost group comes first. */
export function readBreaks(words: CommandWords, columnNamed: (name: string) => string): BreakRule[] {
  const rules: BreakRule[] = [];
  do {
    words.expect(rules.length === 0 ? 'ON' : 'ON, SKIP, DUPLICATES or NODUPLICATES', 'ON');
    const rule = { name: columnNamed(words.text('the name of a column')), skip: 0, showsDuplicates: false };
    for (let option = nextOption(words); option; option = nextOption(words)) {
      if (option === 'SKIP') rule.skip = Number(words.text('a number of lines from 0 to 99', /^\d\d?$/));
      else rule.showsDuplicates = option.startsWith('DUP');
    }
    rules.push(rule);
  } while (words.left > 0);
  return rules;
}

const nextOption = (words: CommandWords): string | undefined =>
  words.accept('SKIP', 'DUPLICATES', 'DUP', 'NODUPLICATES', 'NODUP');

export const showBreak = ({ name, skip, showsDuplicates }: BreakRule): string =>
  `BREAK ON ${asWord(name)} SKIP ${skip} ${showsDuplicates ? '' : 'NO'}DUPLICATES`;

export function placeBreaks(rules: readonly BreakRule[], columns: readonly Column[]): PlacedBreak[] {
  return rules
    .map((rule) => ({ ...rule, at: columns.findIndex(({ name }) => keyOf(name) === keyOf(rule.name)) }))
    .filter(({ at }) => at >= 0);
}

/** The rules whose groups start at this row. A new outer group starts the inner ones too. */
export function breaksAt(rules: readonly PlacedBreak[], row: Value[], before: Value[] | undefined): PlacedBreak[] {
  const first = rules.findIndex(({ at }) => !before || jsonText(row[at]) !== jsonText(before[at]));
  return first < 0 ? [] : rules.slice(first);
}
