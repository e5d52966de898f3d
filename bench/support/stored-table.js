import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'espalier';

export const quote = (text) => `'${text.replaceAll("'", "''")}'`;

/**
 * Stores a table as `data` in a DuckDB file, and the same rows as CSV for the peers: inputs first, then targets.
 * A definition's `besides` is SQL that makes further tables.
 * Doubles are written with enough digits to read back exactly.
 */
export async function storeTable(definition, setting, { forPeers = true } = {}) {
  const folder = mkdtempSync(join(setting.folder, 'table-'));
  const [database, csv] = [join(folder, 'data.duckdb'), join(folder, 'data.csv')];
  const columns = [...definition.inputs, ...Object.values(definition.targets)];
  const db = await connect(database, { threads: setting.threads });
  try {
    await db.query(`CREATE TABLE data AS ${definition.select(setting.rows ?? definition.fullRows)}`);
    if (definition.besides) await db.query(definition.besides);
    const doubles = columns.map((name) => `${name}::DOUBLE AS ${name}`);
    if (forPeers) await db.query(`COPY (SELECT ${doubles} FROM data) TO ${quote(csv)}`);
    const [{ n }] = (await db.query('SELECT count(*) AS n FROM data')).rows;
    return { ...definition, database, csv, rows: n };
  } finally {
    await db.close();
  }
}

/** Runs statements on a connection of their own. */
export async function runOn(url, statements) {
  const db = await connect(url);
  try {
    for (const statement of statements) await db.query(statement);
  } finally {
    await db.close();
  }
}
