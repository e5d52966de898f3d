import type { Engine } from '../engine.js';
import { refusalOf } from '../failures.js';
import { postgresDialect as dialect } from './dialect.js';
import type { Link } from './link.js';

export type ServerSettings = Readonly<Record<string, string>>;

/** What our statements rely on, whatever the server, the role or the caller has set. */
const SETTINGS: ServerSettings = {
  // Compiling the CASE of a large tree takes far longer than running it, and cannot be cancelled.
  jit: 'off',
  // Doubles are written so that they read back exactly.
  extra_float_digits: '1',
  datestyle: 'ISO',
  intervalstyle: 'postgres',
  // The transaction is idle for as long as we train in memory.
  idle_in_transaction_session_timeout: '0',
};

/** Has the server stop our query and free its locks if we are killed. Servers on some systems cannot, and get nothing. */
export async function watchingClient(link: Link): Promise<ServerSettings> {
  const [name, value] = ['client_connection_check_interval', '1s'];
  const refusal = await refusalOf(link.run(`SELECT pg_catalog.set_config('${name}', '${value}', true)`));
  return refusal ? {} : { [name]: value };
}

/** The statements that start a unit of work, and end it either way. */
export interface TransactionCommands {
  readonly begin: string;
  readonly commit: string;
  readonly rollback: string;
}

/** SET takes no snapshot, where a call of `set_config` would. */
function setLocally(names: readonly string[], values: readonly (string | null)[]): string {
  return names.map((name, index) => `SET LOCAL ${name} = ${dialect.text(String(values[index]))}`).join('; ');
}

/** A transaction of our own, or a savepoint in the one that is open. No setting outlasts it, since a pool may pass the session on. */
export async function transactionCommands(link: Link, more: ServerSettings): Promise<TransactionCommands> {
  const settings = { ...SETTINGS, ...more };
  const names = Object.keys(settings);
  const ours = setLocally(names, Object.values(settings));
  if (!(await link.inTransaction())) {
    return { begin: `BEGIN ISOLATION LEVEL REPEATABLE READ; ${ours}`, commit: 'COMMIT', rollback: 'ROLLBACK' };
  }
  const current = names.map((name) => `current_setting('${name}')`);
  const [theirs] = (await link.run(`SELECT ${current.join(', ')}`)).rows;
  return {
    begin: `SAVEPOINT espalier; ${ours}`,
    // SET LOCAL outlives a savepoint that is released.
    commit: `${setLocally(names, theirs)}; RELEASE espalier`,
    rollback: 'ROLLBACK TO espalier; RELEASE espalier',
  };
}

/** Call within a transaction. If `work` fails, it is the rollback that brings the old settings back. */
export async function withSettings<Result>(
  engine: Engine,
  settings: ServerSettings,
  work: () => Promise<Result>,
): Promise<Result> {
  const names = Object.keys(settings);
  const [old] = await engine.query(`SELECT ${names.map((name) => `current_setting('${name}')`).join(', ')}`);
  await engine.query(setLocally(names, Object.values(settings)));
  const result = await work();
  await engine.query(setLocally(names, old.map(String)));
  return result;
}
