import { MODULES } from '../../../routines/index.js';
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { postgresDialect as dialect } from '../../engines/postgres/dialect.js';
import { openPostgres } from '../../engines/postgres/open.js';
import { ensureStatisticsViews } from '../../engines/postgres/statistics/views.js';
import { procedureFor, served } from './declarations.js';
import { MARK, QUEUE_SCHEMA } from './names.js';
import { queueFor } from './queue.js';

const SCHEMAS = [...new Set([QUEUE_SCHEMA, ...served.map(({ module }) => dialect.fold(module))])];
const LOCK_NOT_AVAILABLE = '55P03';

const marked = (catalog: string): string =>
  `(SELECT objoid FROM pg_description WHERE classoid = '${catalog}'::regclass AND starts_with(description, '${MARK}'))`;

interface ExistingRoutine {
  readonly identity: string;
  readonly source: string;
}

export interface InstallResult {
  readonly procedures: number;
  readonly schemas: readonly string[];
  readonly workerRole: string;
}

/** The worker's role and the version of the queue that the database has, if it has one. */
export async function installedQueue(engine: Engine): Promise<{ role: string; stamp: string } | undefined> {
  const [[stamp]] = await engine.query(`SELECT obj_description(to_regclass('idax.espalier_requests'), 'pg_class')`);
  if (stamp === null) return undefined;
  const [[role]] = await engine.query('SELECT idax.espalier_worker_role()');
  return { role: String(role), stamp: String(stamp) };
}

/** The worker's role stays as it was unless one is given, and at first is the installer's own. */
export function install(url: string, workerRole?: string): Promise<InstallResult> {
  return changing(url, async (engine) => {
    const leftOut = await schemasToLeave(engine);
    const schemas = SCHEMAS.filter((schema) => !leftOut.includes(schema));
    for (const schema of schemas) await prepareSchema(engine, schema);
    const present = await installedQueue(engine);
    const role = workerRole ?? present?.role ?? (await engine.catalog.currentUser());
    await requireOrdinaryRole(engine, role);
    const queue = queueFor(role);
    // What is up to date is left alone, so that calls in progress go on.
    if (present?.stamp !== queue.stamp) {
      await dropQueue(engine);
      await engine.execute(queue.sql);
    }
    const wanted = served.filter(({ module }) => schemas.includes(dialect.fold(module))).map(procedureFor);
    const found = await markedRoutines(engine, 'PROCEDURE');
    const outdated = found.filter((each) => !wanted.some(({ source }) => source === each.source));
    if (outdated.length > 0) await engine.execute('LOCK idax.espalier_requests');
    await drop(engine, outdated);
    const missing = wanted.filter((each) => !found.some(({ source }) => source === each.source));
    await engine.execute(missing.map(({ sql }) => sql).join(''));
    await ensureStatisticsViews(engine);
    return { procedures: wanted.length, schemas, workerRole: role };
  });
}

/** Gives the number of procedures dropped, and those of our schemas that stay because they hold something else. */
export function uninstall(url: string): Promise<{ procedures: number; keptSchemas: string[] }> {
  return changing(url, async (engine) => {
    const procedures = await markedRoutines(engine, 'PROCEDURE');
    await drop(engine, procedures);
    await dropQueue(engine);
    const schemas = await engine.query(`
      SELECT nspname, EXISTS (SELECT FROM pg_depend WHERE refclassid = n.tableoid AND refobjid = n.oid)
      FROM pg_namespace AS n WHERE oid IN ${marked('pg_namespace')} ORDER BY 1`);
    const keptSchemas: string[] = [];
    for (const [schema, isInUse] of schemas) {
      if (isInUse) keptSchemas.push(String(schema));
      else await engine.execute(`DROP SCHEMA ${dialect.identifier(String(schema))}`);
    }
    return { procedures: procedures.length, keptSchemas };
  });
}

export async function requireOrdinaryRole(engine: Engine, role: string): Promise<void> {
  const [[isSuperuser, canLogIn] = []] = await engine.query(
    `SELECT rolsuper, rolcanlogin FROM pg_roles WHERE rolname = ${dialect.text(role)}`,
  );
  if (canLogIn && !isSuperuser) return;
  const fault = isSuperuser ? 'is a superuser' : canLogIn === false ? 'cannot log in' : 'does not exist';
  throw new EspalierError(
    'PERMISSION_DENIED',
    `The worker needs an ordinary role that can log in, and ${role} ${fault}. Use the role that owns your tables, or make one with CREATE ROLE name LOGIN, and give it to espalier install as --worker-role.`,
  );
}

/** One transaction, one at a time. A waiting caller holds the queue and needs it to finish, so we must not wait long. */
async function changing<Result>(url: string, change: (engine: Engine) => Promise<Result>): Promise<Result> {
  const engine = await openPostgres(url);
  try {
    // Nothing outlasts the transaction, since a pool may pass the session on.
    await engine.execute(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL search_path = pg_catalog;
      SELECT pg_advisory_xact_lock(hashtext('espalier install')); SET LOCAL lock_timeout = '2s'`);
    const result = await engine.atomically(() => change(engine));
    await engine.execute('COMMIT');
    return result;
  } catch (cause) {
    if (!(cause instanceof EspalierError && cause.sqlstate === LOCK_NOT_AVAILABLE)) throw cause;
    const message =
      'Calls are in progress, so nothing was changed. Stop the workers or let the calls end, and try again.';
    throw new EspalierError('DATABASE_LOCKED', message, { cause });
  } finally {
    await engine.close();
  }
}

/** A module that yields to the engine, or has state, is not installed in a schema of the user's, nor does it demand the right to make one. */
async function schemasToLeave(engine: Engine): Promise<string[]> {
  const yielding = MODULES.filter(({ yieldsToEngine, state }) => yieldsToEngine || state).map(({ name }) =>
    dialect.fold(name),
  );
  const rows = await engine.query(`
    SELECT name FROM unnest('{${yielding}}'::text[]) AS name LEFT JOIN pg_namespace AS n ON nspname = name
    WHERE CASE WHEN n.oid IS NULL THEN NOT has_database_privilege(current_database(), 'CREATE')
      ELSE n.oid NOT IN ${marked('pg_namespace')} END`);
  return rows.map(([name]) => String(name));
}

/** Anyone may look into the schemas, so that an outsider gets a refusal that explains itself. */
async function prepareSchema(engine: Engine, schema: string): Promise<void> {
  const [[role, database, mayCreate, owner, isOurs]] = await engine.query(`
    SELECT quote_ident(current_user), quote_ident(current_database()), has_database_privilege(current_database(), 'CREATE'),
      nspowner::regrole::text, pg_has_role(nspowner, 'USAGE')
    FROM (SELECT) AS one LEFT JOIN pg_namespace ON nspname = '${schema}'`);
  if (owner === null ? !mayCreate : !isOurs) {
    throw new EspalierError(
      'PERMISSION_DENIED',
      owner === null
        ? `Role ${role} may not create schema ${schema}. The database's owner can allow it with: GRANT CREATE ON DATABASE ${database} TO ${role};`
        : `Schema ${schema} belongs to ${owner}. Install as that role.`,
    );
  }
  if (owner === null) await engine.execute(`CREATE SCHEMA ${schema}; COMMENT ON SCHEMA ${schema} IS '${MARK}'`);
  await engine.execute(`GRANT USAGE ON SCHEMA ${schema} TO PUBLIC`);
}

async function dropQueue(engine: Engine): Promise<void> {
  await engine.execute('DROP TABLE IF EXISTS idax.espalier_messages, idax.espalier_requests');
  await drop(engine, await markedRoutines(engine, 'FUNCTION'));
}

/** Also those of modules that this version no longer has. */
async function markedRoutines(engine: Engine, kind: 'PROCEDURE' | 'FUNCTION'): Promise<ExistingRoutine[]> {
  const rows = await engine.query(`
    SELECT oid::regprocedure::text, prosrc FROM pg_proc
    WHERE prokind = '${kind[0].toLowerCase()}' AND pronamespace IN (
      SELECT oid FROM pg_namespace WHERE nspname IN ('${SCHEMAS.join("', '")}') OR oid IN ${marked('pg_namespace')}
    ) AND oid IN ${marked('pg_proc')}`);
  return rows.map(([identity, source]) => ({ identity: String(identity), source: String(source) }));
}

async function drop(engine: Engine, found: readonly ExistingRoutine[]): Promise<void> {
  if (found.length > 0) await engine.execute(`DROP ROUTINE ${found.map(({ identity }) => identity).join(', ')}`);
}
