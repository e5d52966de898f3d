import { onTestFinished } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from './cli.js';

export async function openDuckDb(options) {
  const db = await connect(':memory:', options);
  onTestFinished(() => db.close());
  await db.query("SET TimeZone = 'UTC'");
  return db;
}

export const rowsOf = async (db, sql) => (await db.execute(sql)).resultSets[0].rows;

/** Loads a file with this content into DuckDB. Gives the result with `layout` (names and types), `rows` and `told`. */
export async function loaded(content, options = {}, name = 't.csv') {
  const db = await openDuckDb();
  const result = await db.load(scratchFile(name, content), { table: 't', ...options });
  const layout = result.columns.map((column) => `${column.name} ${column.type.name}`).join(', ');
  return { ...result, layout, rows: await rowsOf(db, 'SELECT * FROM t'), told: result.notices.join('\n') };
}
