const ATTRIBUTES = ['rolsuper', 'rolbypassrls', 'rolcreaterole', 'rolcreatedb', 'rolreplication'];

/**
 * For two rows of `pg_roles`: whether the first has every attribute of the second. Membership passes on privileges but
 * not attributes, so work done as one role on behalf of another needs this as well as `pg_has_role`.
 */
export function hasAttributesOf(role: string, other: string): string {
  return `(${role}.rolsuper OR ${ATTRIBUTES.map((name) => `${role}.${name} >= ${other}.${name}`).join(' AND ')})`;
}
