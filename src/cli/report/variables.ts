// Substitution variables. Only one that has been defined is replaced, so `&` in other SQL keeps its meaning.
import { EspalierError } from '../../base/errors.js';
import type { Value } from '../../engines/types.js';
import { seesReportCommand } from '../../sql/boundaries.js';
import { Cursor } from '../../sql/cursor.js';
import { tokenize, unquote } from '../../sql/tokens.js';
import { plainText } from '../formats/format.js';
import { type CommandWords, keyOf } from './words.js';

export interface Quoting {
  quoteText(text: string): string;
  quoteName(name: string): string;
}

/** What DEFINE gave is SQL that the user wrote. What a query gave is data, and never becomes SQL. */
type Substitute = { readonly sql: string } | { readonly value: Value; readonly isNumber: boolean };

/** A dot ends the name and is dropped. `&&` is an operator. */
const REFERENCE = /(?<!&)&([A-Za-z_]\w*)\.?/g;

export const variableName = (words: CommandWords): string => words.text('the name of a variable', /^[A-Za-z_]\w*$/);

const textOf = (held: Substitute): string => ('sql' in held ? held.sql : plainText(held.value ?? ''));

export class SubstitutionVariables {
  readonly #byName = new Map<string, Substitute>();

  store(name: string, value: Value, isNumber: boolean): void {
    this.#byName.set(keyOf(name), { value, isNumber });
  }

  /** Gives the lines to print. */
  define(words: CommandWords): string[] {
    if (words.left === 0) return [...this.#byName.keys()].map((name) => this.#listing(name));
    const name = keyOf(variableName(words));
    if (words.left === 0) return [this.#listing(name)];
    words.expect('=', '=');
    const sql = words.text('a value');
    words.expectEnd();
    this.#byName.set(name, { sql });
    return [];
  }

  undefine(words: CommandWords): void {
    const names = [variableName(words)];
    while (words.left > 0) names.push(variableName(words));
    for (const name of names) this.#byName.delete(keyOf(name));
  }

  substitute(statement: string, quoting: Quoting): string {
    if (this.#byName.size === 0 || seesReportCommand(new Cursor(statement))) return statement;
    const isEcho = /^ECHO\s/i.test(statement);
    if (isEcho) return this.#replace(statement, textOf);
    const references = new Map([...statement.matchAll(REFERENCE)].map((found) => [found.index, found]));
    let [result, copied] = ['', 0];
    const put = (start: number, length: number, sql: string): void => {
      result += statement.slice(copied, start) + sql;
      copied = start + length;
    };
    for (const { kind, text, start } of tokenize(statement)) {
      const reference = references.get(start);
      const held = reference && this.#byName.get(keyOf(reference[1]));
      if (held) put(start, reference[0].length, bareSql(held, quoting));
      else if (kind !== 'unclosed' && /^['"]/.test(text)) put(start, text.length, this.#inQuotes(text, quoting));
    }
    return result + statement.slice(copied);
  }

  #inQuotes(quoted: string, quoting: Quoting): string {
    const written = unquote(quoted);
    const text = this.#replace(written, textOf);
    if (text === written) return quoted;
    // Engines disagree on what it means, so the text cannot be quoted anew.
    if (written.includes('\\')) {
      throw new EspalierError(
        'NOT_SUPPORTED',
        'A variable cannot share its quotes with a backslash. Join two texts with ||.',
      );
    }
    return quoted[0] === '"' ? quoting.quoteName(text) : quoting.quoteText(text);
  }

  #replace(text: string, show: (held: Substitute) => string): string {
    return text.replace(REFERENCE, (reference, name: string) => {
      const held = this.#byName.get(keyOf(name));
      return held ? show(held) : reference;
    });
  }

  #listing(name: string): string {
    const held = this.#byName.get(name);
    if (!held) throw new EspalierError('INVALID_PARAMETER', `The variable ${name} is not defined.`);
    const isNull = 'value' in held && held.value === null;
    return `DEFINE ${name} = ${isNull ? 'NULL' : `'${textOf(held).replaceAll("'", "''")}'`}`;
  }
}

function bareSql(held: Substitute, quoting: Quoting): string {
  if ('sql' in held) return held.sql;
  if (held.value === null) return 'NULL';
  const text = textOf(held);
  if (typeof held.value === 'boolean') return text;
  if (!held.isNumber || !/^-?\d/.test(text)) return ` ${quoting.quoteText(text)} `;
  // After another minus, a bare one would start a comment.
  return text.startsWith('-') ? `(${text})` : text;
}
