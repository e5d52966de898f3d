// The server says what went wrong with a statement of ours; here we work out what that means for the call.
import { type ErrorCode, EspalierError, messageOf } from '../../base/errors.js';
import { tokenize, unquote } from '../../sql/tokens.js';
import type { TableRef, Value } from '../types.js';
import { classOf } from './catalog.js';
import { postgresDialect as dialect } from './dialect.js';
import { isServerError } from './errors.js';

type Query = (sql: string) => Promise<Value[][]>;

/** What the first words of a statement need on the first table in it. Every other table is only read. */
const NEEDS: readonly [RegExp, string][] = [
  [/^\s*CREATE/i, 'CREATE'],
  [/^\s*(DROP|ALTER|COMMENT|LOCK|TRUNCATE)/i, 'OWNER'],
  [/^\s*(INSERT|COPY ")/i, 'INSERT'],
  [/^\s*DELETE/i, 'DELETE'],
  [/^\s*UPDATE/i, 'UPDATE'],
];

/** Call after the rollback, when the catalog can be read again. */
export async function diagnose(query: Query, sql: string, error: EspalierError): Promise<EspalierError> {
  const { cause } = error;
  if (!isServerError(cause)) return error;
  const lostRace = new EspalierError(
    'WRITE_CONFLICT',
    `Another connection changed the same tables at the same time (${cause.message}). Try again.`,
    { cause },
  );
  switch (cause.code) {
    case '42501':
      return (await missingRight(query, sql, cause)) ?? error;
    case '42P07':
    case '42710':
      return (await otherOccupant(query, tablesIn(sql)[0])) ?? lostRace;
    case '23505':
      return cause.schema === 'pg_catalog' ? lostRace : refusedRows(error);
    case '23502':
    case '23503':
    case '23514':
    case '23P01':
      return refusedRows(error);
    case '22P05':
      return reworded(
        error,
        'INVALID_DATA',
        `The database's encoding lacks a character (${cause.message}). Remove it, or use a database in UTF8.`,
      );
    case '54011':
      return reworded(
        error,
        'LIMIT_EXCEEDED',
        `PostgreSQL cannot work on so many columns at once (${cause.message}). Use fewer inputs.`,
      );
    case '55000':
      return cause.routine === 'CheckCmdReplicaIdentity' ? unidentifiedRows(error, tablesIn(sql)[0]) : error;
    case '42P01':
      // We quote every name, and a user's expression is not worth another try.
      return cause.position === undefined || [...sql][Number(cause.position) - 1] === '"' ? lostRace : error;
    case '22003':
      return reworded(
        error,
        'INVALID_DATA',
        `PostgreSQL cannot compute with numbers of this size (${cause.message}). Rescale very large or very small columns in a view.`,
      );
    default:
      return error;
  }
}

function reworded({ sqlstate, cause }: EspalierError, code: ErrorCode, message: string): EspalierError {
  return new EspalierError(code, message, { sqlstate, cause });
}

function refusedRows(error: EspalierError): EspalierError {
  const message = `A constraint refuses what the call would write (${messageOf(error.cause)}). Write to a new table, or change the constraint.`;
  return reworded(error, 'INVALID_DATA', message);
}

function unidentifiedRows(error: EspalierError, table: TableRef | undefined): EspalierError {
  if (!table) return error;
  const name = dialect.table(table);
  const message = `${name} is published for replication, and its rows cannot be changed until it has a replica identity. Its owner can add a primary key, or run: ALTER TABLE ${name} REPLICA IDENTITY FULL;`;
  return reworded(error, 'NOT_SUPPORTED', message);
}

/** Finds what `Dialect.table` wrote. */
function tablesIn(sql: string): TableRef[] {
  const tokens = [...tokenize(sql)];
  return tokens.flatMap((schema, index) => {
    const [dot, name] = [tokens[index + 1], tokens[index + 2]];
    const isTable = schema.kind === 'quoted' && dot?.text === '.' && name?.kind === 'quoted';
    return isTable ? [{ schema: unquote(schema.text), name: unquote(name.text) }] : [];
  });
}

async function missingRight(query: Query, sql: string, cause: Error): Promise<EspalierError | undefined> {
  for (const [index, table] of tablesIn(sql).entries()) {
    const need = (index === 0 && NEEDS.find(([pattern]) => pattern.test(sql))?.[1]) || 'SELECT';
    const advice = await adviceFor(query, table, need);
    if (advice) return new EspalierError('PERMISSION_DENIED', advice, { cause });
  }
  return undefined;
}

async function adviceFor(query: Query, table: TableRef, need: string): Promise<string | undefined> {
  const [schemaText, nameText] = [dialect.text(table.schema), dialect.text(table.name)];
  const onTable = need === 'CREATE' || need === 'OWNER' ? 'SELECT' : need;
  const [[role, schema, name, mayUse, mayCreate, mayAccess, otherOwner]] = await query(`
    SELECT quote_ident(current_user), quote_ident(${schemaText}), format('%I.%I', ${schemaText}, ${nameText}),
      has_schema_privilege(${schemaText}, 'USAGE'), has_schema_privilege(${schemaText}, 'CREATE'),
      (SELECT has_table_privilege(c.oid, '${onTable}') FROM ${classOf(table)}),
      (SELECT c.relowner::regrole::text FROM ${classOf(table)} AND NOT pg_has_role(c.relowner, 'USAGE'))`);
  if (need === 'OWNER' && otherOwner) {
    return `Role ${role} may not drop or change ${name}, which belongs to ${otherOwner}. Choose another name, or hand it over: ALTER TABLE ${name} OWNER TO ${role};`;
  }
  const onSchema = [...(mayUse ? [] : ['USAGE']), ...(need === 'CREATE' && !mayCreate ? ['CREATE'] : [])];
  const grants = onSchema.length > 0 ? [`GRANT ${onSchema.join(', ')} ON SCHEMA ${schema} TO ${role};`] : [];
  // Whoever keeps one of our tables up to date needs all of these sooner or later.
  const rights = onTable === 'SELECT' ? onTable : 'SELECT, INSERT, UPDATE, DELETE';
  if (mayAccess === false) grants.push(`GRANT ${rights} ON ${name} TO ${role};`);
  if (grants.length === 0) return undefined;
  const verb = need === 'CREATE' ? 'create' : need === 'SELECT' ? 'read' : 'change';
  return `Role ${role} may not ${verb} ${name}. The owner can allow it with: ${grants.join(' ')}`;
}

/** Indexes, sequences and types share their names with tables, but are not among `Catalog.relations`. */
async function otherOccupant(query: Query, table: TableRef | undefined): Promise<EspalierError | undefined> {
  if (!table) return undefined;
  const name = dialect.table(table);
  const [[kind, isType]] = await query(`
    SELECT (SELECT relkind::text FROM ${classOf(table)}), EXISTS (
      SELECT FROM pg_catalog.pg_type WHERE typnamespace = to_regnamespace(quote_ident(${dialect.text(table.schema)}))
      AND typname = ${dialect.text(table.name)} AND typcategory <> 'A')`);
  if (kind === null ? !isType : 'rpfvm'.includes(String(kind))) return undefined;
  const what = kind === 'S' ? 'A sequence' : kind === 'i' || kind === 'I' ? 'An index' : 'A type';
  return new EspalierError('TABLE_EXISTS', `${what} already has the name ${name}. Choose another name.`);
}
