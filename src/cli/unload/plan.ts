// What an unload is to do, checked before a database is opened.
import { extname, resolve } from 'node:path';
import { EspalierError } from '../../base/errors.js';
import { listOf, shorten } from '../../base/wording.js';
import { parseQualifiedName, type QualifiedName } from '../../sql/names.js';
import { isQuery } from '../../sql/queries.js';
import { statementsOf } from '../../sql/statements.js';
import { words } from '../../sql/tokens.js';

export const UNLOAD_FORMATS = ['csv', 'json', 'jsonl', 'xml', 'parquet'] as const;
export type UnloadFormat = (typeof UNLOAD_FORMATS)[number];

const FORMATS_READ = {
  postgresql: ['csv'],
  duckdb: ['csv', 'parquet'],
  clickhouse: ['csv', 'parquet'],
  db2: ['csv'],
  mongodb: ['json', 'jsonl'],
} satisfies Record<string, UnloadFormat[]>;
export type LoadDestination = keyof typeof FORMATS_READ;
export const LOAD_DESTINATIONS = Object.keys(FORMATS_READ) as LoadDestination[];

/** The other targets of Db2's High Performance Unload. */
const NOT_OFFERED = words(`REMOTE WAREHOUSE NOSQL_DB CLOUDANT COUCHDB HADOOP HDFS HIVE HBASE MAPREDUCE OBJECT_STORAGE
  AWS_S3 AWS_EC2 SWIFT AZURE FILESYSTEM`);

export interface UnloadFlags {
  readonly out: string;
  readonly as?: UnloadFormat;
  readonly loadfile?: string;
  readonly loaddest?: string;
  readonly table?: string;
}

export interface UnloadPlan {
  readonly source: { readonly query: string } | { readonly table: string };
  readonly out: string;
  readonly format: UnloadFormat;
  readonly script?: { readonly file: string; readonly destination: LoadDestination; readonly table: QualifiedName };
}

const invalid = (message: string): EspalierError => new EspalierError('INVALID_PARAMETER', message);

export function planUnload(written: string, { out, as, loadfile, loaddest, table }: UnloadFlags): UnloadPlan {
  if (out === '' || loadfile === '') throw invalid('The name of a file cannot be empty.');
  const named = loaddest === undefined ? undefined : destinationOf(loaddest);
  const source = sourceOf(written);
  const format = as ?? UNLOAD_FORMATS.find((each) => extname(out).toLowerCase() === `.${each}`);
  if (!format) throw invalid(`The name ${out} shows no format. Give --as ${listOf(UNLOAD_FORMATS, 'or')}.`);
  if (loadfile === undefined) {
    if (named || table !== undefined) throw invalid(`${named ? '--loaddest' : '--table'} needs --loadfile.`);
    return { source, out, format };
  }
  if (resolve(loadfile) === resolve(out)) throw invalid('--loadfile and --out name the same file.');
  if (!named && format !== 'csv') throw invalid(`A load script for ${format} needs --loaddest.`);
  const destination = named ?? 'db2';
  const readable: readonly UnloadFormat[] = FORMATS_READ[destination];
  if (!readable.includes(format)) {
    throw invalid(`The script for ${destination} loads ${listOf(readable, 'or')}, not ${format}.`);
  }
  const script = { file: loadfile, destination };
  if (table !== undefined) return { source, out, format, script: { ...script, table: parseQualifiedName(table) } };
  if ('query' in source) throw invalid('A load script for a query needs --table, to name the table that it fills.');
  return { source, out, format, script: { ...script, table: { name: parseQualifiedName(source.table).name } } };
}

function sourceOf(written: string): UnloadPlan['source'] {
  const statements = statementsOf(written);
  if (statements.length === 1 && isQuery(statements[0]) && !/^\w+$/.test(written)) return { query: statements[0] };
  if (/^(?:"[^"]*"|[^\s";()])+$/.test(written)) return { table: written };
  throw invalid(`Give the name of a table, or one query that changes nothing, not ${shorten(written) || 'no text'}.`);
}

function destinationOf(written: string): LoadDestination {
  const found = LOAD_DESTINATIONS.find((each) => each === written.toLowerCase());
  if (found) return found;
  const advice = `Give --loaddest ${listOf(LOAD_DESTINATIONS, 'or')}.`;
  const parts = written.toUpperCase().split(/\s+/);
  if (!parts.some((part) => NOT_OFFERED.has(part))) throw invalid(`There is no target ${shorten(written)}. ${advice}`);
  throw new EspalierError('NOT_SUPPORTED', `Espalier writes no load script for ${parts.join(' ')}. ${advice}`);
}
