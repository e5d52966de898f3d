import { columnsOf, VARCHAR } from '../engines/types.js';
import type { Database, Outcome } from '../index.js';
import { isWord, tokenize } from '../sql/tokens.js';

/** One letter for each token: `n` for a name, and a dot for a dot. */
const QUALIFIED_NAME = /^n(\.n)?$/;

/** Answers SHOW TABLES and DESCRIBE t alike on every engine. Their longer forms are left to the engine. */
export async function askCatalog(db: Database, statement: string): Promise<Outcome | undefined> {
  const [verb] = tokenize(statement);
  const describes = isWord(verb, 'DESCRIBE') || isWord(verb, 'DESC');
  if (!describes && !isWord(verb, 'SHOW')) return undefined;
  const [, ...rest] = tokenize(statement);
  if (describes) {
    const name = isWord(rest[0], 'TABLE') ? rest.slice(1) : rest;
    const shape = name.map(({ kind, text }) => (kind === 'word' || kind === 'quoted' ? 'n' : text)).join('');
    if (!QUALIFIED_NAME.test(shape)) return undefined;
    const columns = await db.columns(name.map(({ text }) => text).join(''));
    const rows = columns.map(({ name, nativeType }) => [name, nativeType]);
    return { command: 'DESCRIBE', resultSets: [{ columns: columnsOf({ name: VARCHAR, type: VARCHAR }), rows }] };
  }
  const namesSchema = rest.length === 3 && isWord(rest[1], 'FROM');
  if (!isWord(rest[0], 'TABLES') || (rest.length > 1 && !namesSchema)) return undefined;
  const tables = await db.tables(rest.at(2)?.text);
  const rows = tables.map(({ name, isView }) => [name, isView ? 'view' : 'table']);
  return { command: 'SHOW', resultSets: [{ columns: columnsOf({ name: VARCHAR, kind: VARCHAR }), rows }] };
}
