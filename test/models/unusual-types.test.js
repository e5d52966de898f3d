import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { failure, selectValue } from '../support/tables.js';

const UUID = "CAST('00000000-0000-0000-0000-000000000001' AS UUID)";

async function adviceFor(db, target) {
  await db.query(`CREATE TABLE t AS SELECT 1 AS id, 2 AS x, ${target} AS y`);
  const { code, message } = await failure(db.regtree({ model: 'm', intable: 't', id: 'id', target: 'y' }));
  expect(code).toBe('UNSUPPORTED_TYPE');
  return message;
}

onEveryEngine('a target that is no number', (context) => {
  test('a UUID is to be converted, since it cannot be continuous', async () => {
    expect(await adviceFor(context.db, UUID)).toMatch(/classes, or convert it to a number in a view\.$/);
  });

  test('text may be read as continuous', async () => {
    expect(await adviceFor(context.db, "CAST('1' AS VARCHAR)")).toMatch(/incolumn=y:cont/i);
  });
});

onEngines(['duckdb', 'postgres'], 'an interval as the target', (context) => {
  test('is to be converted', async () => {
    expect(await adviceFor(context.db, "INTERVAL '1 day'")).toMatch(/classes, or convert it to a number in a view\.$/);
  });
});

onEngines(['duckdb'], 'a blob', (context) => {
  test('reads as the text that DuckDB casts back to the same bytes', async () => {
    const blob = String.raw`'\x5Cx41A\x00\x22\x27\x7F\xFF'::BLOB`;
    const text = await selectValue(context.db, `SELECT ${blob}::VARCHAR`);
    expect(text).toContain(String.raw`\x5Cx41`);
    expect(await selectValue(context.db, `SELECT {a: [${blob}]}`)).toEqual({ a: [text] });
  });
});
