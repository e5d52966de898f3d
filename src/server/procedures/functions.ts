// What every procedure does, in PL/pgSQL: check the caller, queue the request, wait, and hand over the reply.
import { postgresDialect as dialect } from '../../engines/postgres/dialect.js';
import { hasAttributesOf } from '../../engines/postgres/roles.js';
import { CALL_NAME, CHANNEL, LAST_ERROR, MARK, SESSION_LOCK_CLASS, SESSION_LOCKS, WORKER_NAME } from './names.js';

interface SharedFunction {
  readonly signature: string;
  readonly returns: string;
  readonly body: string;
}

const workerRole = (role: string): SharedFunction => ({
  signature: 'idax.espalier_worker_role()',
  returns: 'name STABLE',
  body: `BEGIN RETURN ${dialect.text(role)}; END`,
});

/**
 * Whether this is a session in which a worker runs other people's SQL. Such SQL can set any name, but cannot change the
 * one that the session was opened with. A parallel process does not know that name, so it counts as such a session.
 */
const runsCalls: SharedFunction = {
  signature: 'idax.espalier_runs_calls()',
  returns: 'boolean STABLE',
  body: `
BEGIN
  RETURN session_user = idax.espalier_worker_role() AND NOT EXISTS (
    SELECT FROM pg_settings AS s, pg_stat_get_activity(pg_backend_pid()) AS a
    WHERE s.name = 'application_name' AND NOT starts_with(s.reset_val, '${CALL_NAME}') AND a.backend_type = 'client backend');
END`,
};

/** Why a role is not served, or NULL. */
const refusal: SharedFunction = {
  signature: 'idax.espalier_refusal(caller name)',
  returns: 'text STABLE',
  body: `
BEGIN
  RETURN (SELECT CASE
    WHEN c.oid IS NULL OR w.oid IS NULL THEN 'The role of the caller or of the worker is gone. Run espalier install again.'
    WHEN NOT pg_has_role(c.oid, w.oid, 'USAGE') THEN format(
      'Role %1$I may not call these procedures. The worker runs as %2$I, and serves only roles that inherit its privileges. To allow it: GRANT %2$I TO %1$I;',
      c.rolname, w.rolname)
    WHEN NOT ${hasAttributesOf('c', 'w')} THEN format(
      'Role %I may not call these procedures. The worker runs as %I, which has an attribute that the caller lacks, such as BYPASSRLS or CREATEROLE. Give the worker a role without any.',
      c.rolname, w.rolname)
    END
    FROM (SELECT) AS one
    LEFT JOIN pg_roles AS c ON c.rolname = caller
    LEFT JOIN pg_roles AS w ON w.rolname = idax.espalier_worker_role());
END`,
};

/** Whether the session that has the request is alive or, while none has it, any worker is. */
const workerAlive: SharedFunction = {
  signature: 'idax.espalier_worker_alive(worker_pid integer)',
  returns: 'boolean',
  body: `
BEGIN
  PERFORM pg_stat_clear_snapshot();
  RETURN EXISTS (
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND usename = idax.espalier_worker_role()
    AND coalesce(pid = worker_pid, application_name = '${WORKER_NAME}'));
END`,
};

/**
 * A COMMIT that is not allowed cannot be caught, since catching forbids it too. But the two refusals differ: `probe` is
 * what the procedure got under a handler, and we compare it, in whatever language, with what a function gets.
 */
const submit: SharedFunction = {
  signature: 'idax.espalier_submit(routine text, arguments json, schemas name[], probe text, keeps_state boolean)',
  returns: 'bigint',
  body: `
DECLARE
  refusal text := idax.espalier_refusal(current_user);
  request bigint;
  token integer := (SELECT min(objid::integer) FROM ${SESSION_LOCKS} AND pid = pg_backend_pid());
  had_token boolean := token IS NOT NULL;
BEGIN
  IF refusal IS NOT NULL THEN RAISE insufficient_privilege USING MESSAGE = refusal; END IF;
  BEGIN
    COMMIT;
  EXCEPTION WHEN invalid_transaction_termination THEN
    IF SQLERRM = probe THEN RAISE invalid_transaction_termination USING MESSAGE = format(
      '%s must commit to reach the worker, and cannot inside an open transaction, a function or a block with an EXCEPTION clause. Turn autocommit on, and send the CALL by itself. The library, which runs on your own connection, has no such limit.',
      routine);
    END IF;
  END;
  IF NOT idax.espalier_worker_alive(NULL) THEN RAISE object_not_in_prerequisite_state USING MESSAGE = format(
    'No worker is running for this database. Start one with: espalier worker --db postgres://%s@HOST/%s',
    idax.espalier_worker_role(), current_database());
  END IF;
  IF keeps_state AND NOT had_token THEN
    token := ('x' || left(gen_random_uuid()::text, 8))::bit(32)::integer;
    PERFORM pg_advisory_lock_shared(${SESSION_LOCK_CLASS}, token);
  END IF;
  INSERT INTO idax.espalier_requests (routine, arguments, schemas, session_token, resumes)
    VALUES (routine, arguments, schemas, token, had_token) RETURNING id INTO request;
  NOTIFY ${CHANNEL};
  RETURN request;
END`,
};

/** The server finds out that a client is gone only by writing to it, so progress is sent even where notices are off. */
const wait: SharedFunction = {
  signature: 'idax.espalier_wait(awaited bigint)',
  returns: 'json',
  body: `
DECLARE
  seen bigint := 0;
  pause float8 := 0.005;
  progress text := 'Waiting for a worker to be free.';
  reported timestamptz := clock_timestamp();
  alive boolean;
  message record;
  reply json;
BEGIN
  PERFORM pg_advisory_xact_lock(awaited);
  LOOP
    PERFORM pg_sleep(pause);
    pause := least(pause * 1.2, 0.1);
    -- Asked first: whatever a worker committed before it died is then among the messages.
    SELECT idax.espalier_worker_alive(worker_pid) INTO alive FROM idax.espalier_requests WHERE id = awaited;
    FOR message IN SELECT * FROM idax.espalier_messages WHERE request = awaited AND position > seen ORDER BY position LOOP
      seen := message.position;
      CASE message.kind
        WHEN 'notice' THEN RAISE NOTICE '%', message.body #>> '{}';
        WHEN 'progress' THEN progress := message.body #>> '{}';
        ELSE reply := coalesce(reply, message.body);
      END CASE;
    END LOOP;
    EXIT WHEN reply IS NOT NULL OR alive IS NOT TRUE;
    CONTINUE WHEN clock_timestamp() < reported + interval '2 seconds';
    reported := clock_timestamp();
    IF current_setting('client_min_messages') NOT IN ('warning', 'error') THEN RAISE NOTICE '%', progress;
    ELSIF current_setting('client_connection_check_interval') = '0' THEN RAISE INFO '%', progress;
    END IF;
  END LOOP;
  DELETE FROM idax.espalier_requests WHERE id = awaited;
  reply := coalesce(reply, json_build_object('code', 'CANCELLED', 'sqlstate', '58000', 'message',
    'The worker stopped before the call was done, and its work was rolled back. Start espalier worker and call again.'));
  IF reply ->> 'sqlstate' IS NOT NULL THEN PERFORM set_config('${LAST_ERROR}', reply::text, false); END IF;
  RETURN reply;
END`,
};

/**
 * Raises the reply's error, or gives its row. Result sets become cursors that outlive the transaction. Only names and
 * built-in types get from a reply into SQL, since a caller may have more rights than the worker.
 */
const deliver: SharedFunction = {
  signature: 'idax.espalier_deliver(reply json, cursor_name text)',
  returns: 'json',
  body: `
DECLARE
  stale text;
  result record;
BEGIN
  IF reply ->> 'sqlstate' IS NOT NULL THEN
    RAISE USING ERRCODE = reply ->> 'sqlstate', MESSAGE = reply ->> 'message';
  END IF;
  IF cursor_name IS NULL THEN RETURN reply -> 'row'; END IF;
  FOR stale IN SELECT name FROM pg_cursors WHERE regexp_replace(name, '_[0-9]$', '') = cursor_name OR name = cursor_name LOOP
    EXECUTE format('CLOSE %I', stale);
  END LOOP;
  FOR result IN SELECT * FROM json_array_elements(reply -> 'sets') WITH ORDINALITY AS sets (content, place) LOOP
    RAISE NOTICE '%', result.content ->> 'shown';
    EXECUTE format(
      'DECLARE %I SCROLL CURSOR WITH HOLD FOR SELECT %s FROM json_array_elements($1) AS cells',
      concat_ws('_', cursor_name, nullif(result.place, 1)),
      (SELECT string_agg(format('(cells ->> %s)::pg_catalog.%I AS %I', place - 1, c ->> 'type', c ->> 'name'), ', ' ORDER BY place)
       FROM json_array_elements(result.content -> 'columns') WITH ORDINALITY AS columns (c, place))
    ) USING result.content -> 'rows';
  END LOOP;
  RETURN json_build_object('result', cursor_name);
END`,
};

const lastError: SharedFunction = {
  signature: 'idax.espalier_last_error(field text)',
  returns: 'text',
  body: `BEGIN RETURN nullif(current_setting('${LAST_ERROR}', true), '')::json ->> field; END`,
};

/** Each runs with the caller's rights, and with a search path that nobody can put anything in front of. */
function createFunction({ signature, returns, body }: SharedFunction): string {
  return `
CREATE FUNCTION ${signature} RETURNS ${returns} LANGUAGE plpgsql SECURITY INVOKER SET search_path = pg_catalog, pg_temp
AS ${dialect.text(body)};
GRANT EXECUTE ON FUNCTION ${signature} TO PUBLIC;
COMMENT ON FUNCTION ${signature} IS '${MARK} Used by the procedures.';`;
}

export function createFunctions(role: string): string {
  return [workerRole(role), runsCalls, refusal, workerAlive, submit, wait, deliver, lastError]
    .map(createFunction)
    .join('');
}
