// A view of Db2's catalog goes into the statement as rows, so that nothing has to be written to the database.
import { EspalierError } from '../../base/errors.js';
import { findSchema } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import { columnsOf } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { fragmentOf } from '../../sql/fragment.js';
import { plainName } from '../../sql/names.js';
import { unquote, words } from '../../sql/tokens.js';
import { isIdentifier } from '../translation/positions.js';
import { SqlRewriter } from '../translation/rewriter.js';
import { CATALOG_VIEWS } from './views.js';

const CLAUSES = words('SELECT FROM WHERE GROUP HAVING WINDOW QUALIFY ORDER SET RETURNING');
const AFTER_TABLE = words(`WHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT OFFSET FETCH FOR WITH UNION INTERSECT EXCEPT
  JOIN INNER LEFT RIGHT FULL CROSS NATURAL ON USING RETURNING`);
/** What keeps a query's text, and so would keep today's rows for good. */
const STORED = words('VIEW MACRO FUNCTION PROCEDURE');

export async function withCatalogViews(context: SessionContext, sql: string): Promise<string> {
  if (!/\bsys(cat|ibm)\b/i.test(sql)) return sql;
  const { dialect } = context.engine;
  const rewriter = new SqlRewriter(fragmentOf(sql));
  const nameAt = (at: number): string =>
    rewriter.tokens[at]?.kind === 'quoted' ? unquote(rewriter.word(at)) : rewriter.word(at);
  const inlined = new Map<string, string | undefined>();
  for (const from of rewriter.tokens.keys()) {
    const [schema, table] = [nameAt(from), nameAt(from + 2)];
    const name = `${schema}${rewriter.word(from + 1)}${table}`;
    if (!Object.hasOwn(CATALOG_VIEWS, name) || rewriter.word(from - 1) === '.') continue;
    const span = { from, to: from + 2 };
    const next = rewriter.word(from + 3);
    const qualifiesColumn = next === '.' && rewriter.word(from - 1) !== 'FROM';
    if (!qualifiesColumn && (next === '.' || next === '(' || !isRead(rewriter, from))) continue;
    if (!inlined.has(name)) {
      inlined.set(name, (await exists(context.engine, schema, table)) ? undefined : await rowsOf(context, name));
    }
    const rows = inlined.get(name);
    if (rows === undefined) continue;
    const alias = dialect.identifier(dialect.fold(table));
    if (qualifiesColumn) {
      if (namesTable(rewriter, from)) rewriter.replace(span, alias);
      continue;
    }
    refuseStoring(rewriter, name);
    const hasAlias = isIdentifier(rewriter, from + 3) && !AFTER_TABLE.has(next);
    rewriter.replace(span, hasAlias ? rows : `${rows} AS ${alias}`);
  }
  return [...inlined.values()].some(Boolean) ? rewriter.text() : sql;
}

/** Whether the name stands for a table that a query reads. */
function isRead(rewriter: SqlRewriter, at: number): boolean {
  const before = rewriter.word(at - 1);
  if (before === 'FROM') return !['DELETE', 'DISTINCT'].includes(rewriter.word(at - 2));
  if (before !== ',') return before === 'JOIN';
  const clause = rewriter.tokens.findLastIndex(
    (_, index) => index < at && CLAUSES.has(rewriter.word(index)) && rewriter.opener(index) === rewriter.opener(at),
  );
  return rewriter.word(clause) === 'FROM';
}

/** Whether the statement reads a table of the name that qualifies a column here. Else it may be a field of a struct. */
function namesTable(rewriter: SqlRewriter, at: number): boolean {
  const name = [0, 1, 2].map((offset) => rewriter.word(at + offset));
  return rewriter.tokens.some((_, index) => rewriter.sees(index, ...name) && isRead(rewriter, index));
}

async function exists(engine: Engine, schema: string, table: string): Promise<boolean> {
  try {
    const relations = await engine.catalog.relations(await findSchema(engine, plainName(schema)));
    return relations.some(({ name }) => name.toUpperCase() === table);
  } catch (error) {
    if (error instanceof EspalierError && error.code === 'SCHEMA_NOT_FOUND') return false;
    throw error;
  }
}

async function rowsOf(context: SessionContext, name: string): Promise<string> {
  const { dialect } = context.engine;
  const view = CATALOG_VIEWS[name];
  const columns = columnsOf(view.layout).map((column) => ({ ...column, name: dialect.fold(column.name) }));
  return dialect.inlineTable(columns, await view.rows(context));
}

function refuseStoring(rewriter: SqlRewriter, name: string): void {
  if (rewriter.word(0) !== 'CREATE' || ![1, 2, 3, 4].some((at) => STORED.has(rewriter.word(at)))) return;
  throw new EspalierError(
    'NOT_SUPPORTED',
    `${name} is not in the database, so a view or function cannot read it. Query it directly, or copy it with CREATE TABLE ... AS.`,
  );
}
