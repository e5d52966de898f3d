// Numbers are quoted too: a bare literal may be read as DECIMAL and lose digits.
const literal = (value) => (value === null ? 'NULL' : `'${String(value).replaceAll("'", "''")}'`);

/** Creates or replaces a table. `columns` is SQL that every engine reads, such as `id INTEGER, x FLOAT8, y TEXT`. */
export async function createTable(db, name, columns, rows) {
  const statements = [`DROP TABLE IF EXISTS ${name}`, `CREATE TABLE ${name} (${columns})`];
  for (let start = 0; start < rows.length; start += 2000) {
    const tuples = rows.slice(start, start + 2000).map((row) => `(${row.map(literal).join(', ')})`);
    statements.push(`INSERT INTO ${name} VALUES ${tuples.join(', ')}`);
  }
  await db.query(statements.join(';\n'));
}

/** Puts the ids 1..n in front of the rows. */
export const numbered = (rows) => rows.map((row, index) => [index + 1, ...row]);

/** The rows of a query as arrays, since engines differ in the case of column names. */
export async function select(db, sql) {
  const { columns, rows } = await db.query(sql);
  return rows.map((row) => columns.map((column) => row[column]));
}

/** The first value of a query's first row. */
export const selectValue = async (db, sql) => (await select(db, sql))[0][0];

/** The error that a call fails with. */
export function failure(promise) {
  return promise.then(
    () => Promise.reject(new Error('The call was expected to fail.')),
    (error) => error,
  );
}

/** The tables and views of the current schema, in lower case and in order. */
export async function tableNames(db) {
  const sql = 'SELECT lower(table_name) FROM information_schema.tables WHERE table_schema = current_schema()';
  return (await select(db, sql)).flat().sort();
}
