import type { Readable } from 'node:stream';
import { type DataType, exactNumber, type ResultSet, type RowsListener, type Value } from '../types.js';
import { wordsOf } from './lexer.js';
import { dataTypeOf } from './types.js';

/** It prints every type, names the columns of an empty result, and gives each double its shortest exact digits. */
export const TEXT_FORMAT = 'TabSeparatedWithNamesAndTypes';

const UNESCAPED: Readonly<Record<string, string>> = { 0: '\0', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const unescaped = (field: string): string =>
  field.includes('\\') ? field.replace(/\\(.)/gs, (_, letter: string) => UNESCAPED[letter] ?? letter) : field;

const floatOf = (field: string): number => Number(field.replace('inf', 'Infinity'));

/** Arrays and tuples of numbers and text become arrays. Anything richer stays as ClickHouse prints it. */
function compositeOf(field: string): Value {
  const asJson = wordsOf(field).map((word) => {
    if (word[0] === "'") return JSON.stringify(unescaped(word.slice(1, -1)));
    return { '(': '[', ')': ']', NULL: 'null' }[word] ?? word;
  });
  try {
    return /\d{16}/.test(field.replace(/\.\d+/g, '')) ? field : JSON.parse(asJson.join(''));
  } catch {
    return field;
  }
}

function parserFor({ kind, name }: DataType): (field: string) => Value {
  switch (kind) {
    case 'boolean':
      return (field) => field === 'true';
    case 'integer':
      return (field) => (Number.isSafeInteger(Number(field)) ? Number(field) : field);
    case 'decimal':
      return exactNumber;
    case 'float':
      return name === 'REAL' ? (field) => Math.fround(floatOf(field)) : floatOf;
    case 'date':
    case 'timestamp':
      // Old servers print the first moment of 1970 as zeros, and new ones pad fractions of a second.
      return (field) => field.replace('0000-00-00', '1970-01-01').replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
    case 'composite':
      return compositeOf;
    default:
      return unescaped;
  }
}

/** Gives nothing for a statement that has no result. With `onRows`, it gives only the rows that it has not handed over. */
export async function readResult(answer: Readable, onRows?: RowsListener): Promise<ResultSet | undefined> {
  const header: string[][] = [];
  const rows: Value[][] = [];
  let types: DataType[] = [];
  let parsers: ((field: string) => Value)[] = [];
  let unfinished = '';
  const columns = (): ResultSet['columns'] => header[0].map((name, i) => ({ name, type: types[i] }));
  for await (const chunk of answer.setEncoding('utf8')) {
    const lines = (chunk as string).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) {
      const fields = line.split('\t');
      if (header.length < 2) {
        header.push(fields.map(unescaped));
        types = header[1]?.map(dataTypeOf) ?? [];
        parsers = types.map(parserFor);
      } else if (fields.length === types.length) {
        rows.push(fields.map((field, index) => (field === '\\N' ? null : parsers[index](field))));
      } else if (line !== '') {
        // A blank line only sets the row of WITH TOTALS apart.
        throw new Error(line);
      }
    }
    if (onRows && rows.length > 0) await onRows({ columns: columns(), rows: rows.splice(0) });
  }
  if (unfinished !== '' || header.length === 1) throw new Error(unfinished || header[0].join(' '));
  return header.length === 0 ? undefined : { columns: columns(), rows };
}
