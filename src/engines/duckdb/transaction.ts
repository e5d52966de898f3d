import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';

/** Trying BEGIN would abort an open transaction. Outside one, each statement has a transaction id of its own. */
export async function isInTransaction(connection: DuckDBConnection): Promise<boolean> {
  const transactionId = async (): Promise<DuckDBValue> =>
    (await connection.runAndReadAll('SELECT txid_current()')).getRows()[0][0];
  const first = await transactionId();
  return first === (await transactionId());
}
