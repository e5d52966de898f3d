import { dirname, join } from 'node:path';
import { connect } from 'espalier';
import { quote } from './stored-table.js';

/** Writes a stored table's rows for the peers, in the order of their ids, and gives the file's path. */
export async function parquetCopy({ database }, { threads }) {
  const path = join(dirname(database), 'data.parquet');
  const db = await connect(database, { threads });
  try {
    await db.query(`COPY (FROM data ORDER BY id) TO ${quote(path)}`);
  } finally {
    await db.close();
  }
  return path;
}
