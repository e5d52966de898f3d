import { replaceTokens } from '../../sql/rewrite.js';
import { duckDbDialect as dialect } from './dialect.js';

/** What PostgreSQL's catalog functions should say of a session. */
export interface Identity {
  readonly user: string;
  readonly version: string;
}

const isVisible = (oid: string): string => `(${oid} IN (
  SELECT table_oid FROM duckdb_tables() WHERE in_search_path(database_name, schema_name)
  UNION ALL SELECT index_oid FROM duckdb_indexes() WHERE in_search_path(database_name, schema_name)
  UNION ALL SELECT view_oid FROM duckdb_views() WHERE NOT internal AND in_search_path(database_name, schema_name)))`;

/**
 * DuckDB has most of pg_catalog. This respells what it lacks or reads otherwise in the queries behind psql's \dt, \dv,
 * \di and \dn, and JDBC's look-ups of tables and types.
 * Only statements that name pg_catalog are touched, and never their strings.
 */
export function forDuckDbCatalog(sql: string, { user, version }: Identity): string {
  if (!/\bpg_catalog\./.test(sql)) return sql;
  return withStringsAside(sql, (code, text) =>
    code
      .replace(/ COLLATE pg_catalog\.default\b/g, '')
      .replace(/OPERATOR\(pg_catalog\.(!?~)\)/g, '$1')
      // DuckDB's ~ must match the whole text.
      .replace(
        /(\w+\.\w+) (!?)~ (\0\d+\0)/g,
        (_, name, not, pattern) => `${not && 'NOT '}regexp_matches(${name}, ${pattern})`,
      )
      .replace(/pg_catalog\.pg_table_is_visible\(([\w.]+)\)/g, (_, oid) => isVisible(oid))
      .replace(/typinput=\0\d+\0::regproc/g, 'false')
      .replace(/array_upper\((current_schemas\(false\)), 1\)/g, 'len($1)')
      .replace(/\bd\.classoid = \0\d+\0::regclass/g, 'true')
      .replace(/pg_catalog\.pg_get_userbyid\([\w.]+\)/g, () => text(user))
      .replace(/pg_catalog\.version\(\)/g, () => text(version)),
  );
}

/** While `rewrite` runs, each string is its number between NULs, which no statement from a client can hold. */
function withStringsAside(sql: string, rewrite: (code: string, text: (value: string) => string) => string): string {
  const strings: string[] = [];
  const setAside = (literal: string): string => `\0${strings.push(literal) - 1}\0`;
  const code = replaceTokens(sql, ({ kind, text }) => (kind === 'string' ? setAside(text) : undefined));
  const rewritten = rewrite(code, (value) => setAside(dialect.text(value)));
  return rewritten.replace(/\0(\d+)\0/g, (_, index) => strings[index]);
}
