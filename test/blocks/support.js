import { beforeEach, expect } from 'vitest';
import { onEveryEngine } from '../support/engines.js';

export const TRANSACTIONAL = ['duckdb', 'postgres'];

/** Like `onEveryEngine`, but ClickHouse gets each statement as it is written. */
export function onEveryEngineAsWritten(title, suite) {
  onEveryEngine(title, (context) => {
    beforeEach(() => {
      if (context.db.native) context.db.query = context.db.native;
    });
    suite(context);
  });
}

/** The lines that a block of these statements writes with PUT_LINE, for which `say(x)` is short. */
export async function printedBy(db, statements, options) {
  const body = statements.replaceAll(/\bsay\(/g, 'CALL DBMS_OUTPUT.PUT_LINE(');
  return (await db.query(`SET SERVEROUTPUT ON; BEGIN ${body} END`, options)).output;
}

/** The rows of the last statement, as arrays. */
export async function rowsOf(db, sql, options) {
  return (await db.query(sql, options)).rows.map(Object.values);
}

export async function valueFrom(db, sql, options) {
  return (await rowsOf(db, sql, options))[0][0];
}

export async function failureOf(running) {
  const error = await running.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error?.name).toBe('EspalierError');
  return error;
}
