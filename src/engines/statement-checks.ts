import { clickHouseChecks } from './clickhouse/statement-checks.js';
import { duckDbChecks } from './duckdb/statement-checks.js';
import type { Engine } from './engine.js';
import { postgresChecks } from './postgres/statement-checks.js';

/** Questions about one statement that neither run it nor harm an open transaction. */
export interface StatementChecks {
  /** The parser's complaint, if it has one. The statement's tables need not exist. */
  syntaxError(sql: string): Promise<string | undefined>;
  /** Whether all names and types in a query, INSERT, UPDATE or DELETE make sense. */
  canPlan(sql: string): Promise<boolean>;
}

export function statementChecksFor(engine: Engine): StatementChecks {
  return { duckdb: duckDbChecks, postgres: postgresChecks, clickhouse: clickHouseChecks }[engine.name](engine);
}
