import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { duckDbDialect as dialect } from '../engines/duckdb/dialect.js';
import { pathLiteral } from '../engines/duckdb/files.js';
import { type FileSource, invalidFile, type LoadContext, ROW_NUMBER, showCell } from './source.js';
import { JsonScanner } from './text/json-scanner.js';
import { readText, type TextFile } from './text/lines.js';

/** The types that DuckDB gives to keys that hold something other than strings. JSON stands for a mixture. */
const NOT_STRINGS = /^(BOOLEAN|U?BIGINT|HUGEINT|DOUBLE|JSON)$/;

/** An array of objects, or one object after another. */
export async function jsonSource(file: TextFile, loading: LoadContext): Promise<FileSource> {
  const path = join(loading.scratch, 'utf8.json');
  const scanner = new JsonScanner({ quoteLongNumbers: false });
  await pipeline(scanner.scan(readText(file, loading)), createWriteStream(path));
  const read = (settings: string): string => `read_json(${pathLiteral(path)}, hive_partitioning = false, ${settings})`;
  // Every record is looked at, so that a key is found however late or seldom it occurs.
  const everyKey = 'sample_size = -1, field_appearance_threshold = 0, map_inference_threshold = -1';
  const keys = await loading.reader.describe(read(`${everyKey}, dateformat = '%Y-%m-%d', timestampformat = 'iso'`));
  await requireReadableKeys(
    path,
    keys.map(({ name }) => name),
    loading,
  );

  if (scanner.foundLongNumber) {
    // DuckDB would round them while it parses. The keys' types are known by now, so they still count as numbers.
    await pipeline(new JsonScanner({ quoteLongNumbers: true }).scan(readText(file, loading)), createWriteStream(path));
  }

  // Scalars are read as text, so that dates and mixed columns follow the same rules as in a CSV file.
  const types = keys.map(({ name, type, nativeType }) =>
    [name, type.kind === 'composite' ? nativeType : 'VARCHAR'].map(dialect.text).join(': '),
  );
  return {
    from: read(`format = 'auto', records = true, columns = {${types.join(', ')}}`),
    columns: keys.map(({ name, type, nativeType }) => ({
      name,
      sql: dialect.identifier(name),
      content: type.kind === 'composite' ? type : NOT_STRINGS.test(nativeType) ? 'text' : 'strings',
    })),
    place: { sql: ROW_NUMBER, unit: 'record' },
    pointIsUsual: true,
  };
}

/** DuckDB makes up a name for a key that cannot name a column, and would then find no values under it. */
async function requireReadableKeys(path: string, detected: readonly string[], { reader }: LoadContext): Promise<void> {
  const rows = await reader.query(`
    SELECT DISTINCT unnest(CASE WHEN json_type(json) = 'OBJECT' THEN json_keys(json) ELSE [NULL] END) AS key
    FROM read_json_objects(${pathLiteral(path)}, format = 'auto', hive_partitioning = false) ORDER BY key`);
  const keys = rows.map(([key]) => key);
  if (keys.length === 0 || keys.includes(null)) {
    throw invalidFile('Expected an array of JSON objects, or one object on each line.');
  }
  const lost = keys.map(String).find((key) => !detected.includes(key));
  if (lost !== undefined) {
    throw invalidFile(`The key ${showCell(lost)} is empty or differs from another in case alone. Rename it.`);
  }
}
