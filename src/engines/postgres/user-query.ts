import { EspalierError } from '../../base/errors.js';
import { selectFromQuery } from '../../sql/bracketed-query.js';
import { showIdentifier } from '../../sql/names.js';
import { tokenize, unquote, wordOf, words } from '../../sql/tokens.js';
import { workTableName } from '../dialect.js';
import type { Relation } from '../types.js';
import { CALLER_TEMPORARY_SCHEMA, SERVES_ANOTHER, TEMPORARY, temporaryOutOfReach } from './catalog.js';
import { postgresDialect as dialect } from './dialect.js';
import type { Link } from './link.js';
import { streamRows } from './stream.js';

const BEFORE_TABLE = words('FROM JOIN ONLY TABLE , (');

/** Call within a transaction. The query runs in a part of it that is read-only, so no function in it can write. */
export async function holdPostgresQuery(link: Link, query: string): Promise<Relation> {
  await requireCallersOwnLogin(link);
  await refuseCallersTemporaryTables(link, query);
  const name = workTableName();
  const select = selectFromQuery(query);
  // The server takes only one statement in this way, however it reads the quotes.
  const runOne = (text: string): Promise<void> => streamRows(link, { text, values: [] }, async () => {});
  await runOne(`CREATE TEMPORARY TABLE ${name} AS ${select} WITH NO DATA`);
  await link.run('SAVEPOINT espalier_query; SET LOCAL transaction_read_only = on');
  await runOne(`INSERT INTO ${TEMPORARY}.${name} ${select}`);
  await link.run('RELEASE espalier_query');
  return { schema: TEMPORARY, name, isView: false };
}

/**
 * Nothing can hold a query to another role's rights: it may reset the role, change settings, and meet policies that go
 * by `session_user`. So a worker runs one only for a caller who could open the very same session.
 */
async function requireCallersOwnLogin(link: Link): Promise<void> {
  const [[servesAnother, role]] = (
    await link.run(`SELECT pg_catalog.current_setting('${SERVES_ANOTHER}', true), session_user`)
  ).rows;
  if (servesAnother !== 'true') return;
  throw new EspalierError(
    'PERMISSION_DENIED',
    `The worker would run the query as ${role}, who may see rows that you may not, so it takes a query only from a session that logged in as ${role}. Put the rows in a table with CREATE TABLE ... AS, and let ${role} read it. The library and the command, which run on your own connection, have no such limit.`,
  );
}

/** In a worker, such a name would quietly mean the ordinary table that the caller's temporary one hides. */
async function refuseCallersTemporaryTables(link: Link, query: string): Promise<void> {
  const { rows } = await link.run(`SELECT relname FROM pg_catalog.pg_class
    WHERE relnamespace = nullif(pg_catalog.current_setting('${CALLER_TEMPORARY_SCHEMA}', true), '')::oid`);
  const tokens = [...tokenize(query)];
  for (const [at, { kind, text }] of tokens.entries()) {
    const name = kind === 'quoted' ? unquote(text) : dialect.fold(text);
    if (BEFORE_TABLE.has(wordOf(tokens[at - 1])) && rows.some(([temporary]) => temporary === name)) {
      throw temporaryOutOfReach(showIdentifier(name));
    }
  }
}
