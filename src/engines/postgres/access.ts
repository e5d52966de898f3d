// Who may use a table or view, as the statements that give its successor the same rules.
import type { Engine } from '../engine.js';
import { postgresDialect as dialect } from './dialect.js';

const roleName = (oid: string): string => `CASE WHEN ${oid} = 0 THEN 'PUBLIC' ELSE ${oid}::regrole::text END`;

export interface AccessRules {
  readonly grants: readonly { readonly sql: string; readonly column: string | null }[];
  /** Turn row security on, and create the policies. */
  readonly rowSecurity: readonly string[];
  /** Of a view, such as `security_barrier=true`. */
  readonly viewOptions: readonly string[];
}

/** The rules of the relation with that OID, written for the one called `name`. */
export async function readAccess(engine: Engine, oid: number, name: string): Promise<AccessRules> {
  const target = dialect.text(name);
  const grants = await engine.query(`
    SELECT format('GRANT %s %s ON %s TO %s %s', privilege_type, '(' || quote_ident(attname) || ')', ${target},
      ${roleName('grantee')}, CASE WHEN is_grantable THEN 'WITH GRANT OPTION' END), attname
    FROM (
      SELECT NULL::name, coalesce(relacl, acldefault('r', relowner)) FROM pg_catalog.pg_class WHERE oid = ${oid}
      UNION ALL SELECT attname, attacl FROM pg_catalog.pg_attribute WHERE attrelid = ${oid} AND NOT attisdropped
    ) AS lists (attname, list), aclexplode(list)
    WHERE pg_get_userbyid(grantee) <> current_user`);
  const rowSecurity = await engine.query(`
    SELECT format('ALTER TABLE %s %s ROW LEVEL SECURITY', ${target}, verb)
    FROM pg_catalog.pg_class, LATERAL (VALUES ('ENABLE', relrowsecurity), ('FORCE', relforcerowsecurity)) AS flags (verb, is_on)
    WHERE oid = ${oid} AND is_on
    UNION ALL
    SELECT format('CREATE POLICY %I ON %s AS %s FOR %s TO %s %s %s', polname, ${target},
      CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
      CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
      (SELECT string_agg(${roleName('member')}, ', ') FROM unnest(polroles) AS member),
      'USING (' || pg_get_expr(polqual, polrelid) || ')', 'WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')
    FROM pg_catalog.pg_policy WHERE polrelid = ${oid}`);
  const viewOptions = await engine.query(
    `SELECT unnest(reloptions) FROM pg_catalog.pg_class WHERE oid = ${oid} AND relkind = 'v'`,
  );
  return {
    grants: grants.map(([sql, column]) => ({ sql: String(sql), column: column === null ? null : String(column) })),
    rowSecurity: rowSecurity.flat().map(String),
    viewOptions: viewOptions.flat().map(String),
  };
}

/** Default privileges that the new relation was born with are taken back, since its predecessor may have lost them. */
export async function applyAccess(engine: Engine, name: string, rules: AccessRules): Promise<void> {
  const [[isView, grantees, columns]] = await engine.query(`
    SELECT relkind = 'v',
      (SELECT string_agg(DISTINCT ${roleName('grantee')}, ', ') FROM aclexplode(relacl) WHERE grantee <> relowner),
      ARRAY(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = c.oid)
    FROM pg_catalog.pg_class AS c WHERE oid = to_regclass(${dialect.text(name)})`);
  const grants = rules.grants.filter(({ column }) => column === null || (columns as string[]).includes(column));
  const statements = [
    ...(grantees === null ? [] : [`REVOKE ALL ON ${name} FROM ${grantees}`]),
    ...grants.map(({ sql }) => sql),
    ...rules.rowSecurity,
    ...(isView && rules.viewOptions.length > 0 ? [`ALTER VIEW ${name} SET (${rules.viewOptions.join(', ')})`] : []),
  ];
  if (statements.length > 0) await engine.query(statements.join(';\n'));
}

/** A view reads with its owner's rights, and would show every reader the rows that a policy hides from them. */
export async function respectRowSecurity(engine: Engine, view: string): Promise<void> {
  const guarded = await engine.query(`
    SELECT FROM pg_catalog.pg_rewrite AS r
    JOIN pg_catalog.pg_depend ON classid = r.tableoid AND objid = r.oid
    JOIN pg_catalog.pg_class AS c ON refclassid = c.tableoid AND refobjid = c.oid
    WHERE r.ev_class = to_regclass(${dialect.text(view)}) AND c.relrowsecurity LIMIT 1`);
  if (guarded.length > 0) await engine.query(`ALTER VIEW ${view} SET (security_invoker = true)`);
}
