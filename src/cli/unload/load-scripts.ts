// The scripts that load an unloaded file. They know nothing of the source's address, so they can hold no password.
import { EspalierError } from '../../base/errors.js';
import { dialectOf } from '../../engines/registry.js';
import { doubleQuoted, type Name, type QualifiedName } from '../../sql/names.js';
import { losslessType, readCsvSql, readParquetSql } from './duckdb-sql.js';
import type { LoadDestination, UnloadFormat } from './plan.js';
import type { UnloadedRows } from './rows.js';

export interface UnloadedFile extends UnloadedRows {
  /** Absolute, so that the script runs from any folder. */
  readonly path: string;
  readonly format: UnloadFormat;
  readonly table: QualifiedName;
}

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The script's own arguments say where to connect. */
const shellScript = (program: string, words: readonly string[], path: string): string =>
  `#!/bin/sh\n# Arguments are passed on to ${program}, to say where to connect.\nexec ${[`${program} "$@"`, ...words, `< ${shellWord(path)}`].join(' \\\n  ')}\n`;

const partsOf = ({ schema, name }: QualifiedName): Name[] =>
  [schema?.catalog, schema, name].filter((part) => part !== undefined);

const tableSql = (table: QualifiedName, quote: (name: string) => string, fold = (text: string) => text): string =>
  partsOf(table)
    .map(({ text, quoted }) => quote(quoted ? text : fold(text)))
    .join('.');

export const LOAD_SCRIPTS: Record<LoadDestination, (file: UnloadedFile) => Promise<string>> = {
  async postgresql({ path, table, columns }) {
    const { identifier, fold, typeName } = await dialectOf('postgres');
    const target = tableSql(table, identifier, fold);
    const declared = columns.map(({ name, type }) => `${identifier(name)} ${typeName(type)}`);
    const names = columns.map(({ name }) => identifier(name));
    const commands = [
      "SET client_encoding = 'UTF8'",
      `CREATE TABLE IF NOT EXISTS ${target} (${declared.join(', ')})`,
      `COPY ${target} (${names.join(', ')}) FROM STDIN (FORMAT csv, HEADER true)`,
    ];
    const flags = '--no-psqlrc --single-transaction --set ON_ERROR_STOP=1';
    return shellScript('psql', [flags, ...commands.map((sql) => `--command ${shellWord(sql)}`)], path);
  },

  async duckdb(file) {
    const dialect = await dialectOf('duckdb');
    const { path, table, columns, format } = file;
    const target = tableSql(table, dialect.identifier);
    const names = columns.map(({ name }) => dialect.identifier(name));
    const declared = columns.map(({ type }, at) => `${names[at]} ${losslessType(type).name}`);
    const source = format === 'parquet' ? readParquetSql(dialect, path) : readCsvSql(dialect, path, file);
    return `BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS ${target} (${declared.join(', ')});
INSERT INTO ${target} (${names.join(', ')})
SELECT * FROM ${source};
COMMIT;
`;
  },

  async clickhouse({ path, table, columns, format }) {
    const { identifier } = await dialectOf('clickhouse');
    const names = columns.map(({ name }) => identifier(name));
    const insert = `INSERT INTO ${tableSql(table, identifier)} (${names.join(', ')}) FORMAT ${format === 'parquet' ? 'Parquet' : 'CSVWithNames'}`;
    return shellScript(
      'clickhouse-client',
      ['--date_time_input_format=best_effort', `--query ${shellWord(insert)}`],
      path,
    );
  },

  async db2({ path, table }) {
    const target = partsOf(table)
      .map(({ text, quoted }) =>
        quoted ? doubleQuoted(text) : /^[A-Za-z]\w*$/.test(text) ? text : doubleQuoted(text.toUpperCase()),
      )
      .join('.');
    // Db2's client reads by lines, and has no escape for a quote in a path.
    const unsafe = /["'\p{Cc}]/u.test(path) ? path : /\p{Cc}/u.test(target) && target;
    if (unsafe)
      throw new EspalierError('INVALID_PARAMETER', `A script for Db2 cannot name ${unsafe}. Choose a plainer name.`);
    return `-- Connect to the database, then run this with db2 -tf.
LOAD CLIENT FROM "${path}" OF DEL MODIFIED BY CODEPAGE=1208 DELPRIORITYCHAR KEEPBLANKS
  INSERT INTO ${target};
`;
  },

  async mongodb({ path, table: { schema, name }, format }) {
    const flags = [
      ...(schema ? [`--db=${shellWord(schema.text)}`] : []),
      `--collection=${shellWord(name.text)}`,
      format === 'json' ? '--stopOnError --jsonArray' : '--stopOnError',
    ];
    return shellScript('mongoimport', flags, path);
  },
};
