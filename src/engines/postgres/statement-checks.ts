import type { Engine, StatementChecks } from '../engine.js';
import { refusalOf } from '../failures.js';

/** The statements that PL/pgSQL reads by a grammar of its own. */
const READ_DIFFERENTLY = /^(EXECUTE|FETCH|MOVE|CLOSE|DECLARE|BEGIN|COMMIT|ROLLBACK|END)\b/i;

export function postgresChecks(engine: Engine): StatementChecks {
  const attempt = (sql: string) => refusalOf(engine.atomically(() => engine.execute(sql)));
  return {
    /** PL/pgSQL parses the statements of a block before it runs the first. */
    async syntaxError(sql) {
      if (READ_DIFFERENTLY.test(sql)) return undefined;
      const refusal = await attempt(`DO ${engine.dialect.text(`BEGIN RETURN; ${sql}\n; END`)}`);
      return refusal?.sqlstate === '42601' ? refusal.message.split('\n')[0] : undefined;
    },
    canPlan: async (sql) => !(await attempt(`EXPLAIN ${sql}`)),
  };
}
