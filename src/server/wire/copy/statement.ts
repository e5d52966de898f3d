import { EspalierError } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import type { Cursor } from '../../../sql/cursor.js';
import { type Token, unquote, wordOf } from '../../../sql/tokens.js';
import { notSupported } from '../errors.js';

export interface CopyFormat {
  readonly name: 'text' | 'csv' | 'binary';
  readonly header: boolean;
  readonly delimiter: string;
  readonly null: string;
  readonly quote: string;
  readonly escape: string;
}

/** A COPY whose rows cross the wire. */
export interface ClientCopy {
  readonly kind: 'COPY';
  /** The query for the rows that are sent, or for the columns that are filled. */
  readonly query: string;
  /** For COPY FROM: the table with any list of columns, as INSERT names them. */
  readonly into?: string;
  readonly format: CopyFormat;
}

/** Reads what follows COPY. Gives nothing for a COPY of a file, which is the engine's. */
export function readCopy(cursor: Cursor): ClientCopy | undefined {
  const subject = cursor.takeUntil('FROM', 'TO');
  const isIn = cursor.accept('FROM', 'STDIN');
  if (subject.length === 0 || (!isIn && !cursor.accept('TO', 'STDOUT'))) return undefined;
  const format = readFormat(cursor);
  const bracket = subject.findIndex(({ text }) => text === '(');
  const inside = bracket < 0 ? '*' : cursor.textOf(subject.slice(bracket + 1, -1));
  if (bracket === 0 && isIn) throw new EspalierError('SYNTAX_ERROR', 'COPY FROM needs a table, and not a query.');
  if (bracket === 0) return { kind: 'COPY', query: inside, format };
  if (isIn && format.name === 'binary') throw notSupported('COPY FROM STDIN takes the formats text and csv.');
  const query = `SELECT ${inside} FROM ${cursor.textOf(bracket < 0 ? subject : subject.slice(0, bracket))}`;
  return { kind: 'COPY', query, into: isIn ? cursor.textOf(subject) : undefined, format };
}

const OPTIONS = /^(FORMAT|HEADER|DELIMITER|NULL|QUOTE|ESCAPE|ENCODING)$/;
const TRUTH = /^(?:(true|on|1)|false|off|0)$/i;

const invalid = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', `COPY: ${message}`);

/** Takes both the options in brackets and the older `CSV HEADER DELIMITER AS ';'`. */
function readOptions(cursor: Cursor): Map<string, string> {
  const options = new Map<string, string>();
  cursor.accept('WITH');
  const isBracketed = cursor.accept('(');
  while (cursor.peek() && !cursor.sees(')')) {
    const key = wordOf(cursor.take());
    if (key === 'CSV' || key === 'BINARY') options.set('FORMAT', key);
    else if (!OPTIONS.test(key)) throw notSupported(`COPY to or from the client has no option ${shorten(key)}.`);
    else if (key === 'HEADER' && (!isBracketed || cursor.sees(',') || cursor.sees(')'))) options.set(key, 'true');
    else {
      cursor.accept('AS');
      const value = cursor.take();
      if (!value) throw cursor.unexpected('a value');
      options.set(key, optionText(value));
    }
    cursor.accept(',');
  }
  if (isBracketed) cursor.expect(')');
  return options;
}

function optionText({ kind, text }: Token): string {
  if (kind !== 'string') return text;
  if (text[0] === "'") return unquote(text);
  return unquote(text.slice(1)).replace(/\\(.)/g, (_, letter) => (letter === 't' ? '\t' : letter));
}

function readFormat(cursor: Cursor): CopyFormat {
  const options = readOptions(cursor);
  const name = options.get('FORMAT')?.toLowerCase() ?? 'text';
  if (name !== 'text' && name !== 'csv' && name !== 'binary') throw invalid('FORMAT must be text, csv or binary.');
  if (!/^utf-?8$/i.test(options.get('ENCODING') ?? 'utf8')) throw invalid('ENCODING must be UTF8.');
  if (name !== 'csv' && (options.has('QUOTE') || options.has('ESCAPE'))) throw invalid('QUOTE and ESCAPE need CSV.');
  if (name === 'binary' && options.size > 1) throw invalid('The binary format has no options.');
  const header = TRUTH.exec(options.get('HEADER') ?? 'false');
  if (!header) throw invalid('HEADER must be true or false.');
  const character = (key: string, otherwise: string): string => {
    const value = options.get(key) ?? otherwise;
    if (Buffer.byteLength(value) !== 1 || /[\r\n]/.test(value)) throw invalid(`${key} must be one ASCII character.`);
    return value;
  };
  const delimiter = character('DELIMITER', name === 'csv' ? ',' : '\t');
  const quote = character('QUOTE', '"');
  if (name === 'csv' ? delimiter === quote : /[\\.a-z\d]/.test(delimiter)) {
    throw invalid(`The delimiter cannot be ${delimiter}.`);
  }
  return {
    name,
    header: header[1] !== undefined,
    delimiter,
    null: options.get('NULL') ?? (name === 'csv' ? '' : '\\N'),
    quote,
    escape: character('ESCAPE', quote),
  };
}
