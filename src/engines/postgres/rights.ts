// GRANT and REVOKE. The server only warns when either does nothing, so we check before and after.
import { EspalierError } from '../../base/errors.js';
import { suggestion } from '../../base/wording.js';
import { errorAbout, matchName, type Name, showIdentifier, showName } from '../../sql/names.js';
import type { Engine, Privilege, RightsChange } from '../engine.js';
import { postgresDialect as dialect } from './dialect.js';

const WRITING = ['INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'];
/** CONTROL leaves out TRIGGER, with which a grantee could run code as whoever writes to the table. */
const RIGHTS: Readonly<Record<Privilege, readonly string[]>> = {
  select: ['SELECT'],
  update: WRITING,
  control: ['SELECT', ...WRITING],
};

/** No role can have this name, and the server takes it for everyone, even in quotes. */
const EVERYONE = 'public';

export async function changeRights(engine: Engine, change: RightsChange): Promise<string[]> {
  const { verb, privileges, withGrantOption } = change;
  const tables = change.tables.map((table) => dialect.table(table));
  const rights = [...new Set(privileges.flatMap((privilege) => RIGHTS[privilege]))];
  const roles = await findRoles(engine, change.grantees);
  const everyRight = `unnest(ARRAY[${tables.map((table) => dialect.text(table))}]) AS tables (name),
    unnest(ARRAY[${rights.map((right) => dialect.text(right))}]) AS rights (privilege)`;

  const [lacking] = await engine.query(
    `SELECT name, privilege FROM ${everyRight} WHERE NOT has_table_privilege(name, privilege || ' WITH GRANT OPTION')`,
  );
  if (lacking) {
    const message = `You may not ${verb} ${lacking[1]} on ${lacking[0]}. That takes its owner, or a grant with grantoption=true.`;
    throw new EspalierError('PERMISSION_DENIED', message);
  }
  const [[owner]] = await engine.query(
    `SELECT pg_get_userbyid(relowner)::text FROM pg_catalog.pg_class WHERE oid = to_regclass(${dialect.text(tables[0])})`,
  );
  if (verb === 'revoke' && roles.includes(String(owner))) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      `${showIdentifier(String(owner))} owns the model, and keeps its rights.`,
    );
  }
  if (withGrantOption && roles.includes(EVERYONE)) {
    throw new EspalierError('NOT_SUPPORTED', 'grantoption=true: PostgreSQL gives that to roles, and not to PUBLIC.');
  }

  const what = `${rights.join(', ')} ON ${tables.join(', ')}`;
  const whom = roles.map((role) => dialect.identifier(role)).join(', ');
  await engine.query(
    verb === 'grant'
      ? `GRANT ${what} TO ${whom}${withGrantOption ? ' WITH GRANT OPTION' : ''}`
      : `REVOKE ${what} FROM ${whom} CASCADE`,
  );

  const { schema } = change.tables[0];
  const notices: string[] = [];
  if (verb === 'grant' && privileges.includes('control')) {
    notices.push("CONTROL lets a role read and edit the model's tables. Only their owner can drop or replace them.");
  }
  for (const role of roles) {
    const shown = role === EVERYONE ? 'PUBLIC' : showIdentifier(role);
    const [[mayEnter, holdsAny]] = await engine.query(`
      SELECT has_schema_privilege(${dialect.text(role)}, ${dialect.text(schema)}, 'USAGE'),
        bool_or(has_table_privilege(${dialect.text(role)}, name, privilege)) FROM ${everyRight}`);
    if (verb === 'grant' && !mayEnter) {
      notices.push(
        `${shown} cannot reach the model yet. Run: GRANT USAGE ON SCHEMA ${dialect.identifier(schema)} TO ${dialect.identifier(role)};`,
      );
    }
    if (verb === 'revoke' && holdsAny) {
      notices.push(`${shown} still has such rights, through PUBLIC, another role or another's grant.`);
    }
  }
  return notices;
}

async function findRoles(engine: Engine, wanted: readonly Name[]): Promise<string[]> {
  const names = (await engine.query('SELECT rolname::text FROM pg_catalog.pg_roles')).flat().map(String);
  const roles = [...names, EVERYONE].map((name) => ({ name }));
  return wanted.map((name) => {
    const found = matchName(name, roles);
    if (found) return found.name;
    throw errorAbout(name, 'INVALID_PARAMETER', `There is no role ${showName(name)}.${suggestion(name.text, names)}`);
  });
}
