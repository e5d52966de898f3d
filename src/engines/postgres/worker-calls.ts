// What all procedures that wait for a worker share: those of the modules, and those that stand in for stored routines.
import { BLOB, type DataType } from '../types.js';
import { postgresDialect as dialect } from './dialect.js';

/** In a request, in place of the name of a module's routine. */
export const STORED_REQUEST = 'Stored routine';

export const DEFAULT_CURSOR = 'idax_result';

/** Names in `pg_type`, which can be qualified, unlike DOUBLE PRECISION. */
const CATALOG_TYPES: Readonly<Record<string, string>> = {
  BOOLEAN: 'bool',
  SMALLINT: 'int2',
  INTEGER: 'int4',
  BIGINT: 'int8',
  HUGEINT: 'numeric',
  REAL: 'float4',
  DOUBLE: 'float8',
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
  TIMESTAMPTZ: 'timestamptz',
  UUID: 'uuid',
};

export function catalogType({ kind, name }: DataType): string {
  if (name === BLOB.name) return 'bytea';
  return kind === 'composite' ? 'jsonb' : kind === 'decimal' ? 'numeric' : (CATALOG_TYPES[name] ?? 'text');
}

/** PL/pgSQL that queues a request, and waits for `_reply`. `sent` lists the names and values of its arguments. */
export function askWorker(routine: string, sent: string, keepsState: boolean): string {
  return `
  BEGIN
    COMMIT;
  EXCEPTION WHEN invalid_transaction_termination THEN
    _request := idax.espalier_submit(${dialect.text(routine)}, pg_catalog.json_build_object(${sent}),
      pg_catalog.current_schemas(false), SQLERRM, ${keepsState});
  END;
  COMMIT;
  SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
  _reply := idax.espalier_wait(_request);
  COMMIT;`;
}
