import { EspalierError } from '../../base/errors.js';
import { showIdentifier } from '../../sql/names.js';
import type { Engine, JobSupport } from '../engine.js';
import { identifyRows } from './replication.js';
import { hasAttributesOf } from './roles.js';

const RUN_HISTORY = { schema: 'systools', name: 'espalier_job_runs' };

/** A job could RESET ROLE, so the rights that count are those of the role that logged in. A dropped role has none. */
const holdsOurRights = (role: string): string =>
  `EXISTS (
    SELECT FROM pg_catalog.pg_roles AS author, pg_catalog.pg_roles AS runner
    WHERE author.rolname = ${role} AND runner.rolname = session_user
      AND pg_catalog.pg_has_role(author.oid, runner.oid, 'USAGE') AND ${hasAttributesOf('author', 'runner')})`;

/**
 * Whatever a client writes to a stamp, it becomes the client's own role. Each text keeps the stamp of its author, so
 * that a role with more rights does not adopt it by moving the job's date. A runner's bookkeeping leaves all stamps alone.
 */
const STAMP = `
  DECLARE
    fresh boolean := TG_OP = 'INSERT';
    new_what boolean := fresh OR (NEW.what, NEW.what_by) IS DISTINCT FROM (OLD.what, OLD.what_by);
    new_interval boolean := fresh OR (NEW.every, NEW.interval_by) IS DISTINCT FROM (OLD.every, OLD.interval_by);
  BEGIN
    IF new_what THEN NEW.what_by := current_user; END IF;
    IF new_interval THEN NEW.interval_by := current_user; END IF;
    IF new_what OR new_interval OR NEW.changed_by IS DISTINCT FROM OLD.changed_by OR NOT EXISTS (
      SELECT FROM pg_roles WHERE rolname = OLD.changed_by AND pg_has_role(oid, current_user, 'USAGE')
    ) THEN NEW.changed_by := current_user; END IF;
    IF NOT fresh THEN NEW.job_schema := OLD.job_schema; END IF;
    RETURN NEW;
  END`;

export function postgresJobs(engine: Engine): JobSupport {
  const { dialect } = engine;
  const setPath = (path: string): string => `SELECT pg_catalog.set_config('search_path', ${dialect.text(path)}, false)`;
  return {
    now: 'pg_catalog.statement_timestamp()',
    holdsOurRights,

    async stampChanges(jobs) {
      await identifyRows(engine, RUN_HISTORY);
      await engine.query(`CREATE OR REPLACE FUNCTION ${jobs}_stamp() RETURNS trigger LANGUAGE plpgsql
        SET search_path = pg_catalog, pg_temp AS ${dialect.text(STAMP)}`);
      await engine.query(
        `CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON ${jobs} FOR EACH ROW EXECUTE FUNCTION ${jobs}_stamp()`,
      );
    },

    async requireTrust(schema) {
      const [[owner, runner] = []] = await engine.query(`
        SELECT pg_catalog.pg_get_userbyid(owner), session_user FROM pg_catalog.pg_namespace AS n, LATERAL (
          SELECT n.nspowner
          UNION SELECT relowner FROM pg_catalog.pg_class WHERE relnamespace = n.oid AND relname LIKE 'espalier\\_job%'
          UNION SELECT proowner FROM pg_catalog.pg_proc WHERE pronamespace = n.oid AND proname LIKE 'espalier\\_job%'
        ) AS owners (owner)
        WHERE nspname = ${dialect.text(schema)} AND NOT ${holdsOurRights('pg_catalog.pg_get_userbyid(owner)')}`);
      if (owner === undefined) return;
      const [them, us] = [owner, runner].map((role) => showIdentifier(String(role)));
      throw new EspalierError(
        'PERMISSION_DENIED',
        `${them} owns the jobs in schema ${schema} and could forge any of them, but does not hold the privileges of ${us}. Run the jobs as ${them}.`,
      );
    },

    async holding(token, work) {
      // A run changes rows of the history.
      await identifyRows(engine, RUN_HISTORY);
      await engine.query(`SELECT pg_catalog.pg_advisory_lock(${token})`);
      try {
        return await work();
      } finally {
        // In an aborted transaction this fails, and the lock, which no later run uses, ends with the connection.
        await engine
          .cancellable(undefined, () => engine.query(`SELECT pg_catalog.pg_advisory_unlock(${token})`))
          .catch(() => {});
      }
    },

    async isHeldElsewhere(token) {
      const rows = await engine.query(`
        SELECT 1 FROM pg_catalog.pg_locks
        WHERE locktype = 'advisory' AND objsubid = 1 AND (classid::bigint << 32) + objid::bigint = ${token}`);
      return rows.length > 0;
    },

    async enterSchema(schema) {
      const [[path]] = await engine.query("SELECT pg_catalog.current_setting('search_path')");
      await engine.query(setPath([dialect.identifier(schema), path].filter(Boolean).join(', ')));
      return setPath(String(path));
    },
  };
}
