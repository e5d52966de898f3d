import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { type Cell, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';
import { createSystools, definitionsOf, isInSystools, SYSTOOLS } from '../systools.js';

const NAME = 'session_longops';
const TABLE = `${SYSTOOLS}.${NAME}`;
const HANDLES = `${SYSTOOLS}.espalier_longops_handles`;
const NEW_ROW = -1;

const LAYOUT = {
  OP_NAME: VARCHAR,
  TARGET: INTEGER,
  CONTEXT: INTEGER,
  SOFAR: DOUBLE,
  TOTALWORK: DOUBLE,
  TARGET_DESC: VARCHAR,
  UNITS: VARCHAR,
};

type ProgressField = Lowercase<keyof typeof LAYOUT>;

export async function reportLongOperation(
  engine: Engine,
  handle: number,
  progress: Readonly<Record<ProgressField, Cell>>,
): Promise<void> {
  if (!engine.capabilities.updates) {
    throw new EspalierError('NOT_SUPPORTED', 'This engine cannot update rows. Report progress with DBMS_OUTPUT.');
  }
  if (!(await isInSystools(engine, NAME))) {
    await createSystools(engine);
    await engine.query(`CREATE SEQUENCE IF NOT EXISTS ${HANDLES} START 100`);
    await engine.query(`CREATE TABLE ${TABLE} (${definitionsOf(engine, { APPLICATION_HANDLE: INTEGER, ...LAYOUT })})`);
  }
  await engine.allowRowChanges?.({ schema: SYSTOOLS, name: NAME });
  const columns = Object.entries(LAYOUT);
  const values = columns.map(([name, type]) => ({ value: progress[name.toLowerCase() as ProgressField], type }));
  const sql =
    handle === NEW_ROW
      ? `INSERT INTO ${TABLE} VALUES (nextval('${HANDLES}'), ${columns.map((_, at) => `$${at + 1}`).join(', ')})`
      : `UPDATE ${TABLE} SET ${columns.map(([name], at) => `${name} = $${at + 1}`).join(', ')} WHERE APPLICATION_HANDLE = ${handle}`;
  await engine.execute(sql, values);
}
