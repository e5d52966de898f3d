// A request from the procedure that stands in for a stored routine.

import { MODULES } from '../../../routines/index.js';
import { EspalierError } from '../../base/errors.js';
import { blobText } from '../../engines/blobs.js';
import type { Engine } from '../../engines/engine.js';
import { CALLER_SCHEMAS, CALLER_TEMPORARY_SCHEMA } from '../../engines/postgres/catalog.js';
import { BLOB, type BoundValue, type DataType, type Outcome, type Value } from '../../engines/types.js';
import { definitionOf, literalDefault, resultKey } from '../../language/stored/heading.js';
import { readSource, routineTablesIn, tableNameFor } from '../../language/stored/store.js';
import type { QueuedCall } from './queue-access.js';
import { type RequestedCall, replyRow, replySet, type ShowRows } from './translation.js';

/** A transaction that the routine left open would hide the reply from the caller, who would wait for ever. */
export async function withOwnTransactions(engine: Engine, running: Promise<Outcome>): Promise<Outcome> {
  await running.catch(() => {});
  if (!(await engine.inTransaction())) return running;
  await engine.execute('ROLLBACK');
  await running;
  const message = 'The routine left a transaction open, which was rolled back. End it with COMMIT.';
  throw new EspalierError('NOT_SUPPORTED', message, { sqlstate: '2D000' });
}

/** The text is made of the routine's own names. The values, one for each parameter, are bound. */
export async function storedCall(
  engine: Engine,
  sent: QueuedCall['arguments'],
  show: ShowRows,
): Promise<RequestedCall> {
  const [schema, name] = [String(sent.schema), String(sent.name)];
  // The temporary tables that a routine declares are those of the worker's connection.
  const resets = [CALLER_SCHEMAS, CALLER_TEMPORARY_SCHEMA].map(
    (setting) => `pg_catalog.set_config('${setting}', '', false)`,
  );
  await engine.query(`SELECT ${resets.join(', ')}`);
  const table = (await routineTablesIn(engine, { schema })).find((each) => each.name === tableNameFor(name));
  if (!table) {
    const message = `There is no stored routine ${schema}.${name} any more. Drop the procedure of that name.`;
    throw new EspalierError('UNKNOWN_ROUTINE', message);
  }
  const { heading } = definitionOf((await readSource(engine, table)).text, schema, MODULES);
  const values = Array.isArray(sent.values) ? sent.values : [];
  const parameters: BoundValue[] = [];
  const written = heading.parameters.flatMap((parameter, index) => {
    const value = values[index] ?? null;
    if (parameter.mode === 'OUT') return `${parameter.name} => ?`;
    // PostgreSQL fills in a literal default. For any other it can only send NULL.
    if (value === null && parameter.initial && !literalDefault(parameter)) return [];
    return `${parameter.name} => $${parameters.push(bound(value, parameter.type.dataType))}`;
  });
  if (heading.returns) written.push(`${resultKey(heading)} => ?`);
  const hasRow =
    written.some((argument) => argument.endsWith('?')) ||
    heading.parameters.some(
      ({ name, mode }) => mode === 'INOUT' && written.some((each) => each.startsWith(`${name} =>`)),
    );
  return {
    statement: `CALL ${engine.dialect.table({ schema, name })}(${written.join(', ')})`,
    parameters,
    commitsInParts: true,
    reply: ({ resultSets }: Outcome) => ({
      row: replyRow(hasRow ? resultSets[0] : undefined),
      sets: resultSets.slice(Number(hasRow)).map((set) => replySet(set, show)),
    }),
  };
}

/** Each value comes as PostgreSQL's text for it. */
function bound(value: Value, { name }: DataType): BoundValue {
  if (value === null) return { value };
  return name === BLOB.name
    ? { value: blobText(Buffer.from(String(value).slice(2), 'hex')), type: BLOB }
    : { value: String(value) };
}
