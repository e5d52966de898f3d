// The commands of CLPPlus that shape a report. What they set lasts as long as the shell or the run of scripts.
import { isNumeric, type Outcome, type ResultSet, type Value } from '../../engines/types.js';
import type { CallOptions } from '../../index.js';
import { seesReportCommand } from '../../sql/boundaries.js';
import { Cursor } from '../../sql/cursor.js';
import { type BreakRule, breaksAt, placeBreaks, readBreaks, showBreak } from './breaks.js';
import { ColumnSettings } from './columns.js';
import { SubstitutionVariables } from './variables.js';
import { CommandWords } from './words.js';

export class Report {
  readonly variables = new SubstitutionVariables();
  readonly #columns = new ColumnSettings();
  readonly #isTable: boolean;
  #breaks: BreakRule[] = [];

  /** The other formats are for programs, and carry the data unchanged. */
  constructor(isTable: boolean) {
    this.#isTable = isTable;
  }

  /** Gives nothing if the statement is no such command. */
  run(statement: string, { onOutput, onNotice }: CallOptions): Outcome | undefined {
    if (!seesReportCommand(new Cursor(statement))) return undefined;
    const words = new CommandWords(statement);
    const command = words.expect('a command', 'COLUMN', 'COL', 'BREAK', 'DEFINE', 'UNDEFINE', 'CLEAR');
    let printed: string[] = [];
    if (command === 'DEFINE') printed = this.variables.define(words);
    else if (command === 'UNDEFINE') this.variables.undefine(words);
    else if (command === 'CLEAR') this.#clear(words);
    else if (command === 'BREAK' && words.left === 0) printed = this.#breaks.map(showBreak);
    else if (command === 'BREAK') this.#breaks = readBreaks(words, (name) => this.#columns.find(name)?.name ?? name);
    else {
      const { lines, setsLook } = this.#columns.run(words);
      if (setsLook && !this.#isTable) onNotice?.('COLUMN changes the layout of --format table only.');
      printed = lines;
    }
    for (const line of printed) onOutput?.(line);
    return { command: command === 'COL' ? 'COLUMN' : command, resultSets: [] };
  }

  /** Takes the batches of one result, and stores NEW_VALUE and OLD_VALUE at each break. Without BREAK, each row is one. */
  watcher(): (batch: ResultSet) => void {
    let before: Value[] | undefined;
    return ({ columns, rows }) => {
      const watched = columns
        .map(({ name, type }, at) => ({ ...this.#columns.of(name), at, isNumber: isNumeric(type) }))
        .filter(({ newValue, oldValue }) => newValue ?? oldValue);
      if (watched.length === 0) return;
      const breaks = placeBreaks(this.#breaks, columns);
      const store = (row?: Value[]): void => {
        for (const { newValue, oldValue, at, isNumber } of watched) {
          if (newValue) this.variables.store(newValue, row?.[at] ?? null, isNumber);
          if (oldValue) this.variables.store(oldValue, before?.[at] ?? null, isNumber);
        }
      };
      // A result without rows must not leave the values of an earlier one.
      if (!before) store();
      for (const row of rows) {
        if (breaks.length === 0 || breaksAt(breaks, row, before).length > 0) store(row);
        before = row;
      }
    };
  }

  /** Gives nothing if no setting bears on the result. */
  async layOut(resultSet: ResultSet): Promise<Iterable<string> | undefined> {
    const looks = resultSet.columns.map(({ name }) => this.#columns.of(name)?.look);
    const breaks = placeBreaks(this.#breaks, resultSet.columns);
    if (!this.#isTable || (breaks.length === 0 && !looks.some(Boolean))) return undefined;
    const [{ reportLines }, { default: widthOf }] = await Promise.all([import('./layout.js'), import('string-width')]);
    return reportLines(
      resultSet,
      looks.map((look) => look ?? {}),
      breaks,
      widthOf,
    );
  }

  #clear(words: CommandWords): void {
    const what = words.expect('COLUMNS or BREAKS', 'COLUMNS', 'BREAKS');
    words.expectEnd();
    if (what === 'COLUMNS') this.#columns.clear();
    else this.#breaks = [];
  }
}
