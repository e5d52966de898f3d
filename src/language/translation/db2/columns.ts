// Column definitions, in CREATE TABLE and ALTER TABLE.
import { words } from '../../../sql/tokens.js';
import type { Span, SqlRewriter } from '../rewriter.js';
import { translateIdentity } from './identity.js';
import { type Db2Pass, endOfName, endOfPhrase, notTaken, phrases } from './reading.js';
import { translateTypes } from './types.js';

const NO_COLUMNS = words('CONSTRAINT PRIMARY UNIQUE FOREIGN CHECK LIKE');
const STORAGE = phrases('NOT LOGGED, LOGGED, NOT COMPACT, COMPACT, INLINE LENGTH _, COMPRESS SYSTEM DEFAULT');
const AFTER_BARE_DEFAULT = words('NOT PRIMARY UNIQUE CHECK CONSTRAINT REFERENCES');

/** What WITH DEFAULT means without a value. */
const TYPE_DEFAULTS: readonly [ReadonlySet<string>, string][] = [
  [words('SMALLINT INT INTEGER BIGINT DEC DECIMAL NUMERIC DECFLOAT REAL FLOAT DOUBLE'), '0'],
  [words('CHAR CHARACTER VARCHAR LONG CLOB DBCLOB GRAPHIC VARGRAPHIC BLOB'), "''"],
  [words('DATE'), 'CURRENT DATE'],
  [words('TIME'), 'LOCALTIME'],
  [words('TIMESTAMP'), 'CURRENT TIMESTAMP'],
  [words('BOOLEAN'), 'FALSE'],
];

/** `table` is the table's name, unless it is a temporary one. */
export async function translateColumns(pass: Db2Pass, items: readonly Span[], table?: Span): Promise<void> {
  const { rewriter, engine } = pass;
  const columns = items.filter(({ from, to }) => from < to && !NO_COLUMNS.has(rewriter.word(from)));
  const schemaOfTable = async (): Promise<string | undefined> => {
    if (!table || rewriter.word(table.from) === 'SESSION') return undefined;
    if (table.from < table.to) return rewriter.textOf({ from: table.from, to: table.to - 2 });
    return engine.dialect.identifier((await engine.catalog.currentSchema()).schema);
  };
  await translateTypes(
    pass,
    columns.map(({ from }) => from + 1),
  );
  for (const column of columns) {
    let isPlain = true;
    for (let at = column.from + 2; at <= column.to; at = Math.max(at, rewriter.partner(at)) + 1) {
      const word = rewriter.word(at);
      // After these, a word may be a name of the user's.
      if (['REFERENCES', 'CONSTRAINT', 'COLLATE', 'DEFAULT', 'MATERIALIZED', 'ALIAS', 'TTL', '.'].includes(word))
        isPlain = false;
      const storage = isPlain ? endOfPhrase(rewriter, at, STORAGE) : undefined;
      if (storage !== undefined) {
        rewriter.replace({ from: at, to: storage }, '');
        at = storage;
      } else if (word === 'GENERATED') await translateIdentity(pass, at, schemaOfTable);
      else if (word === 'DEFAULT' && !['BY', 'SET'].includes(rewriter.word(at - 1)))
        translateDefault(rewriter, at, column);
    }
  }
}

function translateDefault(rewriter: SqlRewriter, at: number, column: Span): void {
  if (rewriter.word(at - 1) === 'WITH') rewriter.replace({ from: at - 1, to: at - 1 }, '');
  const next = rewriter.word(at + 1);
  if (at < column.to && !(AFTER_BARE_DEFAULT.has(next) && (next !== 'NOT' || rewriter.word(at + 2) === 'NULL'))) return;
  const type = rewriter.word(column.from + 1);
  const value = TYPE_DEFAULTS.find(([types]) => types.has(type))?.[1];
  if (!value) throw notTaken('DEFAULT without a value, for this type,', 'Write the value after DEFAULT.');
  rewriter.wrap({ from: at, to: at }, ['', ` ${value}`]);
}

export async function translateAlterTable(pass: Db2Pass): Promise<void> {
  const { rewriter, last } = pass;
  if (!rewriter.sees(0, 'ALTER', 'TABLE')) return;
  const table = { from: 2, to: endOfName(rewriter, 2) };
  const added: Span[] = [];
  const retyped: number[] = [];
  for (let at = table.to + 1; at <= last; at = Math.max(at, rewriter.partner(at)) + 1) {
    if (rewriter.sees(at, 'SET', 'DATA', 'TYPE')) retyped.push(at + 3);
    if (rewriter.word(at) !== 'ADD' || (at > table.to + 1 && rewriter.word(at - 1) !== ',')) continue;
    let from = rewriter.word(at + 1) === 'COLUMN' ? at + 2 : at + 1;
    if (rewriter.sees(from, 'IF', 'NOT', 'EXISTS')) from += 3;
    while (at < last && rewriter.word(at + 1) !== ',') at = Math.max(at + 1, rewriter.partner(at + 1));
    added.push({ from, to: at });
  }
  await translateTypes(pass, retyped);
  await translateColumns(pass, added, table);
}
