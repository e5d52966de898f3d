// The user's own queries, from a table of them.
import { EspalierError } from '../../../base/errors.js';
import { enforceLimit } from '../../../base/limits.js';
import { shorten } from '../../../base/wording.js';
import { columnSql, findTable, fromTable, optionalColumn } from '../../../columns/tables.js';
import { refusalOf } from '../../../engines/failures.js';
import type { Plan, Planner } from '../../../engines/statistics/planner.js';
import { parseQualifiedName } from '../../../sql/names.js';
import { type StatisticsContext, showTable } from '../catalog/names.js';

const MOST_QUERIES = 1000;
const USUAL_COLUMNS = ['query', 'sql_text', 'sql', 'statement'];

export async function queriesIn(
  { engine }: StatisticsContext,
  { explainer }: Planner,
  name: string,
): Promise<string[]> {
  if (/^\s*(select|with)\s/i.test(name)) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      'queries: Expected the name of a table of queries, not a query. Put it in a table.',
    );
  }
  const table = await findTable(engine, parseQualifiedName(name, 'queries'));
  const logged = await explainer.loggedQueries(table, MOST_QUERIES);
  if (logged) return logged;
  const texts = table.columns.filter(({ type }) => type.kind === 'text');
  const [column] = texts.length === 1 ? texts : USUAL_COLUMNS.flatMap((usual) => optionalColumn(table, usual) ?? []);
  if (!column) {
    throw new EspalierError(
      'COLUMN_NOT_FOUND',
      `queries: ${showTable(table)} needs a column QUERY, or just one column of text.`,
    );
  }
  const text = columnSql(engine.dialect, column);
  const rows = await engine.query(
    `SELECT ${text} FROM ${fromTable(engine.dialect, table)} WHERE ${text} IS NOT NULL LIMIT ${MOST_QUERIES + 1}`,
  );
  enforceLimit(rows.length, MOST_QUERIES, `queries in ${showTable(table)}`, 'Give a view of the most important.');
  return [...new Set(rows.map(([query]) => String(query)))];
}

/** A query that cannot be planned is left out, with a notice. */
export async function explainEach(
  stats: StatisticsContext,
  { explainer }: Planner,
  queries: readonly string[],
): Promise<Map<string, Plan>> {
  const plans = new Map<string, Plan>();
  for (const query of queries) {
    const refusal = await refusalOf(explainer.explain(query).then((plan) => plans.set(query, plan)));
    if (refusal) stats.notice(`Skipped the query "${shorten(query.trim())}": ${refusal.message}`);
  }
  return plans;
}
