import { basename } from 'node:path';
import { planOutput, writeRows } from '../columns/outputs.js';
import { openDuckDb } from '../engines/duckdb/open.js';
import type { Engine } from '../engines/engine.js';
import type { Cell } from '../engines/types.js';
import { parseQualifiedName } from '../sql/names.js';
import type { LoadOptions, LoadResult } from './options.js';

export async function loadFile(engine: Engine, file: string, options: LoadOptions): Promise<LoadResult> {
  const name = parseQualifiedName(options.table ?? basename(file).split('.')[0].replace(/\W+/g, '_'));
  const reader = await openDuckDb(':memory:', {});
  try {
    const id = options.id === undefined ? '' : `row_number() OVER () AS ${reader.dialect.identifier(options.id)}, `;
    const [{ columns, rows }] = (await reader.execute(`SELECT ${id}* FROM ${reader.dialect.text(file)}`)).resultSets;
    return await engine.atomically(async () => {
      const output = await planOutput(engine, name, { replace: options.replace ?? false, reads: [] });
      await writeRows(engine, output, { columns, rows: rows as Cell[][] });
      return { table: output.table.name, rowCount: rows.length };
    });
  } finally {
    await reader.close();
  }
}
