import type { ServedConnection, ServedDatabase } from '../../../engines/duckdb/served.js';
import { type ConnectOptions, connect, type Database } from '../../../index.js';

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
    const db = await connect(engine.native, options);
    return { engine, db, close: () => db.close().finally(() => engine.close()) };
  } catch (error) {
    engine.close();
    throw error;
  }
}
