// The COLUMN command, and the settings that it gathers.
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import { NUMBER_MASK } from './numbers.js';
import { variableName } from './variables.js';
import { asWord, type CommandWords, keyOf } from './words.js';

/** What LIKE copies. */
export interface ColumnLook {
  format?: string;
  heading?: string;
  justify?: 'LEFT' | 'RIGHT' | 'CENTER';
  nullText?: string;
  isTruncated?: boolean;
  isHidden?: boolean;
  foldsBefore?: boolean;
  foldsAfter?: boolean;
}

export interface ColumnSetting {
  readonly name: string;
  look: ColumnLook;
  alias?: string;
  newValue?: string;
  oldValue?: string;
  isOff?: boolean;
}

const FORMAT = new RegExp(`^A[1-9]\\d{0,3}$|${NUMBER_MASK.source}`, 'i');
const SHORT_TEXT = /^.{0,255}$/su;
const OPTIONS = [
  'FORMAT',
  'FOR',
  'HEADING',
  'HEA',
  'WRAPPED',
  'TRUNCATED',
  'JUSTIFY',
  'NULL',
  'PRINT',
  'NOPRINT',
  'FOLD_BEFORE',
  'FOLD_AFTER',
  'NEWLINE',
  'ALIAS',
  'LIKE',
  'NEW_VALUE',
  'OLD_VALUE',
  'ON',
  'OFF',
  'CLEAR',
  'CLE',
] as const;

export class ColumnSettings {
  readonly #byName = new Map<string, ColumnSetting>();

  /** The settings in force for a column of a result. */
  of(column: string): ColumnSetting | undefined {
    const setting = this.#byName.get(keyOf(column));
    return setting?.isOff ? undefined : setting;
  }

  /** By its name or its alias. */
  find(name: string): ColumnSetting | undefined {
    const key = keyOf(name);
    return this.#byName.get(key) ?? [...this.#byName.values()].find(({ alias }) => alias && keyOf(alias) === key);
  }

  clear(): void {
    this.#byName.clear();
  }

  /** Gives the lines to print, and whether the command set a look. A command that fails changes nothing. */
  run(words: CommandWords): { lines: string[]; setsLook?: boolean } {
    if (words.left === 0) return { lines: [...this.#byName.values()].flatMap(listing) };
    const name = words.text('the name of a column', /./);
    if (words.left === 0) return { lines: listing(this.#require(name)) };
    const old = this.find(name) ?? { name, look: {} };
    if (words.left === 1 && words.accept('CLEAR', 'CLE')) {
      this.#byName.delete(keyOf(old.name));
      return { lines: [] };
    }
    const setting: ColumnSetting = { ...old, look: {} };
    while (words.left > 0) this.#readOption(words, setting);
    this.#byName.set(keyOf(old.name), { ...setting, look: { ...old.look, ...setting.look } });
    return { lines: [], setsLook: Object.keys(setting.look).length > 0 };
  }

  #readOption(words: CommandWords, setting: ColumnSetting): void {
    const { look } = setting;
    const option = words.expect('an option of COLUMN, such as FORMAT or HEADING', ...OPTIONS);
    switch (option) {
      case 'FORMAT':
      case 'FOR':
        look.format = words.text('a format from A1 to A9999, or one such as $9,990.99', FORMAT).toUpperCase();
        break;
      case 'HEADING':
      case 'HEA':
        look.heading = words.text('a heading');
        break;
      case 'WRAPPED':
      case 'TRUNCATED':
        look.isTruncated = option === 'TRUNCATED';
        break;
      case 'JUSTIFY':
        look.justify = words.expect('LEFT, RIGHT or CENTER', 'LEFT', 'RIGHT', 'CENTER');
        break;
      case 'NULL':
        look.nullText = words.text('a text of at most 255 characters', SHORT_TEXT);
        break;
      case 'PRINT':
      case 'NOPRINT':
        look.isHidden = option === 'NOPRINT';
        break;
      case 'FOLD_BEFORE':
        look.foldsBefore = true;
        break;
      case 'FOLD_AFTER':
      case 'NEWLINE':
        look.foldsAfter = true;
        break;
      case 'ALIAS':
        setting.alias = this.#freeAlias(words.text('an alias of 1 to 255 characters', /^.{1,255}$/su), setting);
        break;
      case 'LIKE':
        setting.look = { ...this.#require(words.text('the name of a column')).look, ...look };
        break;
      case 'NEW_VALUE':
        setting.newValue = variableName(words);
        break;
      case 'OLD_VALUE':
        setting.oldValue = variableName(words);
        break;
      case 'ON':
      case 'OFF':
        setting.isOff = option === 'OFF';
        break;
      default:
        throw new EspalierError('SYNTAX_ERROR', 'CLEAR must be the only option of its COLUMN command.');
    }
  }

  #freeAlias(alias: string, { name }: ColumnSetting): string {
    const owner = this.find(alias)?.name ?? name;
    if (owner === name) return alias;
    throw new EspalierError('INVALID_PARAMETER', `${shorten(alias)} already stands for the column ${shorten(owner)}.`);
  }

  #require(name: string): ColumnSetting {
    const setting = this.find(name);
    if (setting) return setting;
    throw new EspalierError('INVALID_PARAMETER', `No COLUMN command has named ${shorten(name)}.`);
  }
}

function listing({ name, look, alias, newValue, oldValue, isOff }: ColumnSetting): string[] {
  const valued = (options: Record<string, string | undefined>): string[] =>
    Object.entries(options).flatMap(([option, text]) => (text === undefined ? [] : [`${option} ${asWord(text)}`]));
  return [
    `COLUMN ${asWord(name)} ${isOff ? 'OFF' : 'ON'}`,
    ...valued({ FORMAT: look.format, HEADING: look.heading, JUSTIFY: look.justify, NULL: look.nullText }),
    ...valued({ ALIAS: alias, NEW_VALUE: newValue, OLD_VALUE: oldValue }),
    ...(look.isHidden ? ['NOPRINT'] : []),
    ...(look.foldsBefore ? ['FOLD_BEFORE'] : []),
    ...(look.foldsAfter ? ['FOLD_AFTER'] : []),
    look.isTruncated ? 'TRUNCATED' : 'WRAPPED',
  ];
}
