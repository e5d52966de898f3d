// How DuckDB reads an unloaded file, for its load script and on the way to Parquet.
import type { Dialect } from '../../engines/dialect.js';
import { type DataType, portableType, VARCHAR } from '../../engines/types.js';
import type { UnloadedRows } from './rows.js';

const MOST_DIGITS = 38;
const USUAL_LINE_BYTES = 2_000_000;

/** Text holds what DuckDB lacks, and the decimals that it would round. */
export function losslessType({ name }: DataType): DataType {
  const type = portableType(name) ?? VARCHAR;
  return type.kind !== 'decimal' || Number(/\d+/.exec(name)?.[0]) <= MOST_DIGITS ? type : VARCHAR;
}

/** DuckDB takes any path for a pattern. */
const exactPath = (dialect: Dialect, path: string): string => dialect.text(path.replace(/[*?[]/g, '[$&]'));

export const readParquetSql = (dialect: Dialect, path: string): string =>
  `read_parquet(${exactPath(dialect, path)}, hive_partitioning = false)`;

/** Nothing is left to detection. The columns are c0, c1 and so on, since DuckDB would merge names that differ in case. */
export function readCsvSql(dialect: Dialect, path: string, { columns, longestLine }: UnloadedRows): string {
  const types = columns.map(({ type }, at) => `c${at}: ${dialect.text(losslessType(type).name)}`);
  return `read_csv(${exactPath(dialect, path)}, columns = {${types.join(', ')}},
  header = true, auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false,
  compression = 'none', hive_partitioning = false, parallel = false, max_line_size = ${Math.max(USUAL_LINE_BYTES, 3 * longestLine)})`;
}
