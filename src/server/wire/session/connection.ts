import { MODULES } from '../../../../routines/index.js';
import type { ServedConnection, ServedDatabase } from '../../../engines/duckdb/served.js';
import type { ConnectOptions, Database } from '../../../index.js';
import { KINDS } from '../../../kinds/index.js';
import { openDatabase } from '../../../session/database.js';
import { delegating } from '../routines/delegate.js';

const DELEGATING = MODULES.map(delegating) as unknown as typeof MODULES;

/** One connection to the served database, for a client or a job, as the engine and as Espalier see it. */
export interface ServerConnection {
  readonly engine: ServedConnection;
  readonly db: Database;
  /** An open transaction is rolled back. */
  close(): Promise<void>;
}

export async function openConnection(database: ServedDatabase, options: ConnectOptions): Promise<ServerConnection> {
  const engine = await database.connect();
  try {
    const db = await openDatabase(engine.native, options, { modules: DELEGATING, kinds: KINDS });
    return { engine, db, close: () => db.close().finally(() => engine.close()) };
  } catch (error) {
    engine.close();
    throw error;
  }
}
