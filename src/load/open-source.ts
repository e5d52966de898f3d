import iconv from 'iconv-lite';
import { duckDbDialect as dialect } from '../engines/duckdb/dialect.js';
import { pathLiteral } from '../engines/duckdb/files.js';
import { checkOptionsApply } from './check-options.js';
import { csvSource } from './csv.js';
import { jsonSource } from './json.js';
import { type FileSource, invalidFile, type LoadContext, ROW_NUMBER, showCell } from './source.js';
import { asText } from './text/encoding.js';
import { type PlainFile, unpack } from './unpack.js';

const JSON_START = /^\s*(\[\s*)?\{\s*["}]/;
const ZIP_START = '504b0304';
const MARKUP_START = /^\s*<(\?xml|!doctype|html|table)/i;

/** The content decides the format. The name counts only where the content leaves doubt. */
export async function openSource(path: string, loading: LoadContext): Promise<FileSource> {
  const file = await unpack(path, loading);
  const given = loading.options.fileFormat;
  if (given ? given === 'parquet' : file.head.toString('latin1', 0, 5) === 'PAR1\x15' || isNamed(path, 'parquet')) {
    checkOptionsApply(loading.options, 'parquet');
    return parquetSource(file, loading);
  }
  if (given ? given === 'xlsx' : file.head.toString('hex', 0, 4) === ZIP_START) {
    checkOptionsApply(loading.options, 'xlsx');
    return (await import('./xlsx.js')).xlsxSource(file, loading);
  }
  const text = await asText(file, loading);
  const start = iconv.decode(file.head, text.encoding);
  if (!given && MARKUP_START.test(start)) throw invalidFile('The file is HTML or XML. Export the table as CSV.');
  if (given ? given === 'csv' : !JSON_START.test(start) && !isNamed(path, 'json|jsonl|ndjson')) {
    checkOptionsApply(loading.options, 'csv');
    return csvSource(text, loading);
  }
  checkOptionsApply(loading.options, 'json');
  if (/^\s*[^\s[{]/.test(start)) {
    const [firstLine] = start.trimStart().split(/[\r\n]/);
    throw invalidFile(
      `JSON starts with [ or {, not with ${showCell(firstLine)}. Remove that, or give --file-format csv.`,
    );
  }
  loading.readAs('JSON');
  return jsonSource(text, loading);
}

const isNamed = (path: string, extensions: string): boolean => RegExp(`\\.(${extensions})(\\.gz)?$`, 'i').test(path);

async function parquetSource(file: PlainFile, loading: LoadContext): Promise<FileSource> {
  loading.readAs('Parquet');
  const from = `read_parquet(${pathLiteral(file.path)}, hive_partitioning = false)`;
  const columns = await loading.reader.describe(from);
  return {
    from,
    columns: columns.map(({ name, type }) => ({ name, sql: dialect.identifier(name), content: type })),
    place: { sql: ROW_NUMBER, unit: 'record' },
    pointIsUsual: true,
  };
}
