import type { Engine, StatementChecks } from '../engine.js';
import { refusalOf } from '../failures.js';

export const duckDbChecks = (engine: Engine): StatementChecks => ({
  /** The function serialises only queries, but it parses any statement first. */
  async syntaxError(sql) {
    const [[json]] = await engine.query(`SELECT json_serialize_sql(${engine.dialect.text(sql)}, skip_default := true)`);
    const { error_type: kind, error_message: message } = JSON.parse(String(json));
    return kind === 'parser' ? message : undefined;
  },
  /** An error of the binder leaves a transaction open. */
  canPlan: async (sql) => !(await refusalOf(engine.execute(`EXPLAIN ${sql}`))),
});
