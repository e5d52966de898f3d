// A query's columns in the terms of Db2's SQLDA.
import { EspalierError } from '../../base/errors.js';
import { db2Name } from '../../columns/name-case.js';
import { findTable } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import type { Column, ColumnDefinition } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { parseQualifiedName } from '../../sql/names.js';
import { isQuery } from '../../sql/queries.js';
import { tokenize, wordOf, words } from '../../sql/tokens.js';
import type { ParsedStatement } from './cursors.js';
import { variablesOf } from './run.js';
import type { DESC_TAB } from './types.js';

type ColumnDescription = ReturnType<typeof DESC_TAB.convert>[number];
type SqldaType = readonly [code: number, bytes?: number, precision?: number, scale?: number];

const VARCHAR_CODE = 448;
const CHAR_CODE = 452;
const DECIMAL_CODE = 484;
const SQLDA_TYPES: Readonly<Partial<Record<string, SqldaType>>> = {
  DATE: [384, 10],
  TIME: [388, 8],
  TIMESTAMP: [392, 26, 26, 6],
  TIMESTAMPTZ: [392, 26, 26, 6],
  BLOB: [404],
  bytea: [404],
  REAL: [480, 4, 24],
  DOUBLE: [480, 8, 53],
  HUGEINT: [DECIMAL_CODE, 39, 39, 0],
  BIGINT: [492, 8, 19, 0],
  INTEGER: [496, 4, 10, 0],
  SMALLINT: [500, 2, 5, 0],
  BOOLEAN: [2436, 1],
};

/** `n` is a name, and a query of this shape shows the columns of one table as they are. */
const PLAIN_SELECT = /^SELECT (?:\*|n(?: , n)*) FROM (n(?: \. n){0,2})(?: (?:WHERE|ORDER|FETCH|LIMIT)\b|$)/;
const KEYWORDS = words('SELECT FROM WHERE ORDER FETCH LIMIT');
const ADDS_NULLS = words('UNION GROUP');

/** The engines do not tell a result's lengths and constraints, so those come from the table, where that is certain. */
async function definitionsBehind(engine: Engine, sql: string): Promise<ColumnDefinition[]> {
  const tokens = [...tokenize(sql)];
  const shape = tokens.map((token) =>
    token.kind === 'quoted' || (token.kind === 'word' && !KEYWORDS.has(wordOf(token))) ? 'n' : wordOf(token),
  );
  const [, name] = PLAIN_SELECT.exec(shape.join(' ')) ?? [];
  if (!name || tokens.some((token) => ADDS_NULLS.has(wordOf(token)))) return [];
  const start = shape.indexOf('FROM') + 1;
  const written = tokens.slice(start, start + name.split(' ').length).map(({ text }) => text);
  try {
    const table = await findTable(engine, parseQualifiedName(written.join('')));
    return await engine.catalog.definitions(table, table.name);
  } catch (error) {
    // A query can read what is no table, such as SYSCAT.TABLES.
    if (error instanceof EspalierError && /^(TABLE|SCHEMA)_NOT_FOUND$/.test(error.code)) return [];
    throw error;
  }
}

function sqldaType({ type }: Column, definition?: ColumnDefinition): SqldaType {
  if (type.kind === 'decimal') {
    const [precision, scale] = type.name.match(/\d+/g)?.map(Number) ?? [];
    return [DECIMAL_CODE, precision, precision, scale];
  }
  const code = /^character\(/.test(definition?.nativeType ?? '') ? CHAR_CODE : VARCHAR_CODE;
  return SQLDA_TYPES[type.name] ?? [code, definition?.length, definition?.length];
}

/** A statement that is no query has columns only once it has run and given rows. */
export async function describe(
  { engine, interpreter }: SessionContext,
  statement: ParsedStatement,
): Promise<ColumnDescription[]> {
  const { sql = '' } = statement;
  let { result } = statement;
  if (!result && isQuery(sql)) {
    const empty = `SELECT * FROM (${sql}) AS described LIMIT 0`;
    [result] = (await interpreter.execute(empty, variablesOf(statement))).resultSets;
  }
  const columns = result?.columns ?? [];
  const definitions = await definitionsBehind(engine, sql);
  return columns.map((column) => {
    const definition = definitions.find(({ name }) => name === column.name);
    const [code, bytes = null, precision = null, scale = null] = sqldaType(column, definition);
    const name = db2Name(engine.dialect, column.name, columns);
    return {
      col_type: code,
      col_max_len: bytes,
      col_name: name,
      col_name_len: [...name].length,
      col_schema_name: null,
      col_schema_name_len: null,
      col_precision: precision,
      col_scale: scale,
      col_charsetid: null,
      col_charsetform: null,
      col_null_ok: definition?.nullable === false ? 0 : 1,
    };
  });
}
