// Rows from any engine go to a CSV file in a private folder, which a private DuckDB turns into Parquet.
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { dialectOf } from '../../engines/registry.js';
import { HUGEINT } from '../../engines/types.js';
import { type CallOptions, connect, type Database } from '../../index.js';
import { makeScratch } from '../../load/scratch.js';
import { showIdentifier } from '../../sql/names.js';
import { replaceFile, type WriteMore } from '../files.js';
import { losslessType, readCsvSql } from './duckdb-sql.js';
import { csvFile } from './layouts.js';
import { type UnloadedRows, writeRows } from './rows.js';

/** A row group is held in memory until it is whole, so wide rows get smaller groups. */
const GROUP_LENGTH = 16 << 20;
const LEAST_GROUP_ROWS = 2048;
const BASE_MEMORY = 256 << 20;
const MEMORY_PER_COLUMN = 1 << 20;
const MOST_GROUP_ROWS = 122_880;

export async function writeParquet(
  db: Database,
  query: string,
  write: WriteMore,
  options: CallOptions,
): Promise<UnloadedRows> {
  const scratch = await makeScratch();
  try {
    const [csv, parquet] = [join(scratch, 'rows.csv'), join(scratch, 'rows.parquet')];
    const rows = await replaceFile(csv, (stage) => writeRows(db, query, csvFile, stage, options));
    for (const { name, type } of rows.columns) {
      if (type.kind === 'text' || losslessType(type).kind !== 'text') continue;
      options.onNotice?.(`${showIdentifier(name)} has the type ${type.name}, and is written as text.`);
    }
    await convert(csv, parquet, rows, options);
    for await (const chunk of createReadStream(parquet)) await write(chunk);
    return rows;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function convert(csv: string, parquet: string, rows: UnloadedRows, { signal }: CallOptions): Promise<void> {
  const dialect = await dialectOf('duckdb');
  const selected = rows.columns.map(({ name, type }, at) => {
    // DuckDB would write a HUGEINT as a double.
    const value = type.name === HUGEINT.name ? `CAST(c${at} AS DECIMAL(38,0))` : `c${at}`;
    return `${value} AS ${dialect.identifier(name)}`;
  });
  const groupRows = Math.min(MOST_GROUP_ROWS, Math.ceil(GROUP_LENGTH / rows.longestLine));
  const converter = await connect(':memory:', { threads: 1 });
  try {
    await converter.execute(`SET memory_limit = '${memoryFor(rows)}B'`);
    await converter.execute(`SET temp_directory = ${dialect.text(`${csv}.spill`)}`);
    await converter.execute(
      `COPY (SELECT ${selected.join(', ')} FROM ${readCsvSql(dialect, csv, rows)})
       TO ${dialect.text(parquet)} (FORMAT parquet, ROW_GROUP_SIZE ${groupRows})`,
      { signal },
    );
  } finally {
    await converter.close();
  }
}

/** Without a limit DuckDB keeps all that it has read of the file. It needs room for several copies of its least row group. */
function memoryFor({ columns, rowCount, longestLine }: UnloadedRows): number {
  const leastGroup = longestLine * Math.min(rowCount, LEAST_GROUP_ROWS);
  return BASE_MEMORY + MEMORY_PER_COLUMN * columns.length + 32 * leastGroup + 200 * longestLine;
}
