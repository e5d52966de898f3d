import { EspalierError } from '../../../base/errors.js';
import { statementsOf } from '../../../sql/statements.js';
import { tokenize, wordOf, words } from '../../../sql/tokens.js';
import { workTableName } from '../../dialect.js';
import type { Engine } from '../../engine.js';
import { refusalOf, tentatively } from '../../failures.js';
import type { Explainer, Plan } from '../../statistics/planner.js';
import { postgresDialect as dialect } from '../dialect.js';
import { type PlanNode, shapeOf, usesIn } from './plans.js';

const EXPLAINABLE = words('SELECT WITH TABLE VALUES ( INSERT UPDATE DELETE MERGE');
const PLANNING_SECONDS = 5;
/** Planning may call functions, so it runs where they can write nothing. A plan for placeholders must not go by NULLs. */
const SAFEGUARDS = `SET LOCAL transaction_read_only = on; SET LOCAL statement_timeout = '${PLANNING_SECONDS}s';
  SET LOCAL plan_cache_mode = force_generic_plan; SET LOCAL standard_conforming_strings = on`;

const rootOf = (json: unknown): PlanNode => JSON.parse(String(json))[0].Plan;

function onlyStatementIn(text: string): string {
  const [statement = '', ...more] = statementsOf(text);
  const [first] = tokenize(statement);
  if (more.length === 0 && EXPLAINABLE.has(wordOf(first))) return statement;
  throw new EspalierError('INVALID_PARAMETER', 'Expected one SELECT, INSERT, UPDATE, DELETE or MERGE.');
}

export function postgresExplainer(engine: Engine): Explainer {
  async function planOf(statement: string, prepared: string): Promise<PlanNode> {
    await engine.query(SAFEGUARDS);
    // The server takes only one statement for a stream, whatever we made of its quotes.
    await engine.stream(`PREPARE ${prepared} AS ${statement}`, [], async () => {});
    const [[count]] = await engine.query(
      `SELECT cardinality(parameter_types) FROM pg_catalog.pg_prepared_statements WHERE name = '${prepared}'`,
    );
    const values = count ? `(${Array(Number(count)).fill('NULL')})` : '';
    const [[json]] = await engine.query(`EXPLAIN (VERBOSE, FORMAT JSON) EXECUTE ${prepared}${values}`);
    return rootOf(json);
  }

  return {
    estimate: async (sql) => rootOf((await engine.query(`EXPLAIN (FORMAT JSON) ${sql}`))[0][0])['Plan Rows'],
    async explain(query): Promise<Plan> {
      const [statement, prepared] = [onlyStatementIn(query), workTableName()];
      try {
        const root = await tentatively(engine, () => planOf(statement, prepared));
        return { cost: root['Total Cost'], rows: root['Plan Rows'], shape: shapeOf(root), uses: usesIn(root) };
      } catch (error) {
        // Only the server's own cancellation has a cause.
        if (!(error instanceof EspalierError && error.code === 'CANCELLED' && error.cause)) throw error;
        throw new EspalierError('LIMIT_EXCEEDED', `Planning it took more than ${PLANNING_SECONDS} seconds.`);
      } finally {
        // A rollback does not forget a prepared statement.
        await engine.cancellable(undefined, () =>
          refusalOf(engine.atomically(() => engine.query(`DEALLOCATE ${prepared}`))),
        );
      }
    },
    async loggedQueries(log, most) {
      if (log.name !== 'pg_stat_statements') return undefined;
      const rows = await engine.query(`SELECT query FROM ${dialect.table(log)}
        WHERE userid = (SELECT oid FROM pg_catalog.pg_roles WHERE rolname = current_user)
          AND dbid = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())
          AND query ~* '^[[:space:]]*(select|with|insert|update|delete|merge)' AND query !~ 'pg_catalog|espalier'
        ORDER BY total_exec_time DESC LIMIT ${most}`);
      return rows.map(([query]) => String(query));
    },
  };
}
