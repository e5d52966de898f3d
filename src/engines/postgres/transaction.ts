import { postgresDialect as dialect } from './dialect.js';
import type { Link } from './link.js';

/** What our statements rely on, whatever the server, the role or the caller has set. */
const SETTINGS: Readonly<Record<string, string>> = {
  // Compiling the CASE of a large tree takes far longer than running it, and cannot be cancelled.
  jit: 'off',
  // Doubles are written so that they read back exactly.
  extra_float_digits: '1',
  datestyle: 'ISO',
  intervalstyle: 'postgres',
  // The transaction is idle for as long as we train in memory.
  idle_in_transaction_session_timeout: '0',
};

/** The statements that start a unit of work, and end it either way. */
export interface TransactionCommands {
  readonly begin: string;
  readonly commit: string;
  readonly rollback: string;
}

/** SET takes no snapshot, where a call of `set_config` would. */
function setLocally(values: readonly (string | null)[]): string {
  return Object.keys(SETTINGS)
    .map((name, index) => `SET LOCAL ${name} = ${dialect.text(String(values[index]))}`)
    .join('; ');
}

/** A transaction of our own, or a savepoint in the one that is open. */
export async function transactionCommands(link: Link): Promise<TransactionCommands> {
  const ours = setLocally(Object.values(SETTINGS));
  if (!(await link.inTransaction())) {
    return { begin: `BEGIN ISOLATION LEVEL REPEATABLE READ; ${ours}`, commit: 'COMMIT', rollback: 'ROLLBACK' };
  }
  const current = Object.keys(SETTINGS).map((name) => `current_setting('${name}')`);
  const [theirs] = (await link.run(`SELECT ${current.join(', ')}`)).rows;
  return {
    begin: `SAVEPOINT espalier; ${ours}`,
    // SET LOCAL outlives a savepoint that is released.
    commit: `${setLocally(theirs)}; RELEASE espalier`,
    rollback: 'ROLLBACK TO espalier; RELEASE espalier',
  };
}
