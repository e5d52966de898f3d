// The tables through which a procedure and a worker talk.
//
// Callers hold every privilege of the worker's role, so grants cannot tell the two sides apart. Row security does:
// the worker is whoever *logged in* as that role, and a caller sees only the requests stamped with its own name.
//
// The tables' owner may be that role too, so row security is forced on it. pg_dump refuses to read such a table, but never
// reads a partitioned one. So each keeps its rows in one partition, which only the owner's rights can read directly.
//
// While it waits, a caller holds the advisory lock whose key is its request's id. The lock goes with its transaction,
// so whichever way the caller is cancelled or lost, the worker can tell. The id is random, so nobody else can take it.
//
// A session that calls a module with state takes a token, as an advisory lock that lasts as long as it does. The worker
// keeps that state under the token, the process and the role. A caller can write neither of the last two.
import { postgresDialect as dialect } from '../../engines/postgres/dialect.js';
import { createFunctions } from './functions.js';
import { MARK, versionOf, WORKER_NAME } from './names.js';

/** For the worker: whether the caller of the request `r` is still waiting. */
export const CALLER_WAITS = 'NOT pg_catalog.pg_try_advisory_xact_lock_shared(r.id)';

const LOGGED_IN_AS_WORKER = 'session_user = idax.espalier_worker_role()';
/** A session that runs calls or jobs sees only the requests that it runs or made, since members write its SQL. */
const RUNS_NO_CALLS = 'NOT (SELECT idax.espalier_runs_calls())';
/** The session that hands out the calls. */
const IS_WORKER = `${LOGGED_IN_AS_WORKER} AND current_setting('application_name') = '${WORKER_NAME}' AND ${RUNS_NO_CALLS}`;
const IS_CALLER = `caller = current_user AND (caller_pid = pg_backend_pid() OR ${RUNS_NO_CALLS})`;
const SEES_REQUEST = 'EXISTS (SELECT FROM idax.espalier_requests WHERE id = request)';

const TABLES = ['idax.espalier_requests', 'idax.espalier_messages'];

/** With no policy, the grant shows no row. It lets the worker's role lock the table, as a dump does. */
const partitionOf = (table: string, role: string): string => `
CREATE UNLOGGED TABLE ${table}_rows PARTITION OF ${table} DEFAULT;
ALTER TABLE ${table}_rows ENABLE ROW LEVEL SECURITY;
GRANT SELECT ON ${table}_rows TO ${dialect.identifier(role)};`;

const tables = (role: string): string => `
CREATE TABLE idax.espalier_requests (
  id bigint PRIMARY KEY DEFAULT ('x' || right(md5(gen_random_uuid()::text), 16))::bit(64)::bigint,
  caller name NOT NULL DEFAULT current_user,
  caller_pid integer NOT NULL DEFAULT pg_backend_pid(),
  session_token integer,
  resumes boolean NOT NULL DEFAULT false,
  queued timestamptz NOT NULL DEFAULT clock_timestamp(),
  temporary_schema oid NOT NULL DEFAULT pg_my_temp_schema(),
  time_zone text NOT NULL DEFAULT current_setting('timezone'),
  schemas name[] NOT NULL,
  routine text NOT NULL,
  arguments json NOT NULL,
  worker_pid integer
) PARTITION BY RANGE (id);
CREATE TABLE idax.espalier_messages (
  request bigint,
  position bigint GENERATED ALWAYS AS IDENTITY,
  kind text NOT NULL CHECK (kind IN ('notice', 'progress', 'result', 'error')),
  body json NOT NULL,
  PRIMARY KEY (request, position)
) PARTITION BY RANGE (request);
${TABLES.map((table) => partitionOf(table, role)).join('')}
ALTER TABLE idax.espalier_messages_rows ADD FOREIGN KEY (request) REFERENCES idax.espalier_requests_rows ON DELETE CASCADE;
REVOKE ALL ON idax.espalier_requests, idax.espalier_messages FROM PUBLIC;
GRANT SELECT, INSERT (schemas, routine, arguments, session_token, resumes), UPDATE (worker_pid), DELETE ON idax.espalier_requests
  TO ${dialect.identifier(role)};
GRANT SELECT, INSERT ON idax.espalier_messages TO ${dialect.identifier(role)};
ALTER TABLE idax.espalier_requests ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
ALTER TABLE idax.espalier_messages ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY queue ON idax.espalier_requests FOR INSERT
  WITH CHECK (caller = current_user AND idax.espalier_refusal(caller) IS NULL);
CREATE POLICY read ON idax.espalier_requests FOR SELECT
  USING (${LOGGED_IN_AS_WORKER} AND worker_pid = pg_backend_pid() OR ${IS_CALLER} OR ${IS_WORKER});
CREATE POLICY remove ON idax.espalier_requests FOR DELETE USING (${IS_CALLER} OR ${IS_WORKER});
CREATE POLICY claim ON idax.espalier_requests FOR UPDATE USING (${IS_WORKER});
CREATE POLICY read ON idax.espalier_messages FOR SELECT USING (${SEES_REQUEST});
CREATE POLICY reply ON idax.espalier_messages FOR INSERT WITH CHECK (${LOGGED_IN_AS_WORKER} AND ${SEES_REQUEST});`;

/** The statements that create the queue, and the comment by which an installed one is known to be the same. */
export function queueFor(role: string): { readonly sql: string; readonly stamp: string } {
  const sql = createFunctions(role) + tables(role);
  const stamp = `${MARK} Calls in progress, version ${versionOf(sql)}.`;
  return { sql: sql + TABLES.map((table) => `COMMENT ON TABLE ${table} IS '${stamp}';`).join(''), stamp };
}
