import { hasTool } from '../tools.js';
import { jdbc } from './jdbc.js';
import { nodePostgres } from './node-postgres.js';
import { psql } from './psql.js';
import { psycopg } from './psycopg.js';

/**
 * The real PostgreSQL clients that this machine has. Each has a `name` and `run(url, statements)`, which runs the
 * statements in order on one connection in autocommit mode, and goes on after an error.
 *
 * A statement is SQL text, or `{ sql, parameters, times, binary }` with `$1`, `$2` in order of appearance. It is then
 * prepared once and run `times` times. `binary` asks psycopg for binary results; JDBC decides that for itself.
 *
 * `run` resolves to `{ columns, rows, notices, error }` for each run of each statement. Values are text as the client
 * shows them, or null. `error` is `{ sqlstate, message }` if there was one. A failure to connect rejects.
 */
export const clients = [psql, nodePostgres, psycopg, jdbc]
  .filter(({ name, isInstalled, install }) =>
    hasTool({ name, found: isInstalled(), tests: `the tests through ${name}`, install }),
  )
  .map(({ name, run }) => ({ name, run: (url, statements) => run(url, statements.map(inFull)) }));

const inFull = (statement) =>
  typeof statement === 'string'
    ? { sql: statement, parameters: [], times: 1, prepared: false, binary: false }
    : { parameters: [], times: 1, prepared: true, binary: false, ...statement };
