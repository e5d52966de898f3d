import type { Engine, StatementChecks } from '../engine.js';
import { refusalOf } from '../failures.js';

/** Only a query can be looked at without being run. */
export function clickHouseChecks(engine: Engine): StatementChecks {
  const describe = (query: string) => refusalOf(engine.execute(`DESCRIBE (${query})`));
  return {
    async syntaxError(sql) {
      const refusal = /^SELECT\b/i.test(sql) ? await describe(sql) : undefined;
      return refusal?.sqlstate === '42601' ? refusal.message.split('\n')[0] : undefined;
    },
    async canPlan(sql) {
      const start = sql.search(/\bSELECT\b/i);
      return start >= 0 && !(await describe(sql.slice(start)));
    },
  };
}
