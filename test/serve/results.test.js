// Streamed results, cursors, savepoints, COPY and constants, as a client sees them.
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { expect, test } from 'vitest';
import { rowsOf, served, sqlstateOf } from './served.js';

const ENDLESS_ROWS = 'SELECT range::INTEGER % 1000 AS n FROM range(1000000000000000)';
const FAILS_LATE = "SELECT CASE WHEN range < 400000 THEN range ELSE error('too far') END FROM range(500000)";

async function sqlstatesOf(client, script) {
  const states = [];
  for (const sql of script.split('; ')) states.push(await sqlstateOf(client.query(sql)));
  return states.map((state) => (state === 'no error' ? 'ok' : state)).join(' ');
}

test('a cursor gives the first rows of a result that has no end', async () => {
  const client = await (await served()).connect();
  await client.query(`BEGIN; DECLARE c NO SCROLL CURSOR FOR ${ENDLESS_ROWS}; MOVE 5001 IN c`);
  expect(await rowsOf(client, 'FETCH 2 FROM c')).toEqual([[1], [2]]);
  expect(await sqlstatesOf(client, 'CLOSE c; SELECT 1; COMMIT')).toBe('ok ok ok');
});

test('a result that fails after its first rows is an error, with its cause', async () => {
  const client = await (await served()).connect();
  await expect(client.query(FAILS_LATE)).rejects.toThrow(/too far/);
  await client.query('BEGIN; CREATE TABLE t (a INT); SAVEPOINT s');
  await expect(client.query(FAILS_LATE)).rejects.toThrow(/too far/);
  expect(await sqlstatesOf(client, 'ROLLBACK TO s; COMMIT; FROM t')).toBe('0A000 ok 42P01');
});

test('cursors keep their rows across other statements, and only a held one outlasts its transaction', async () => {
  const client = await (await served()).connect();
  await client.query(`CREATE TABLE t AS SELECT range::INTEGER AS n FROM range(600000); BEGIN;
    DECLARE a CURSOR FOR FROM t; DECLARE b CURSOR WITH HOLD FOR FROM t; DELETE FROM t; MOVE 599999 a`);
  expect(await rowsOf(client, 'FETCH ALL a')).toEqual([[599_999]]);
  expect(await sqlstatesOf(client, 'COMMIT; FETCH a; FETCH PRIOR b; DECLARE d CURSOR FOR FROM t')).toBe(
    'ok 34000 0A000 25P01',
  );
  expect(await rowsOf(client, 'FETCH NEXT FROM b')).toEqual([[0]]);
});

test.each([
  ['INSERT INTO t VALUES (1); SAVEPOINT s; FROM t; ROLLBACK TO s', 'ok ok ok ok', 1],
  ['SAVEPOINT s; INSERT INTO t VALUES (1); RELEASE s', 'ok ok ok', 1],
  ['INSERT INTO t VALUES (1); SAVEPOINT s; FROM nowhere; FROM t; ROLLBACK TO SAVEPOINT s', 'ok ok 42P01 25P02 ok', 1],
  ["SAVEPOINT s; SELECT error('x'); ROLLBACK TO s; INSERT INTO t VALUES (1)", 'ok 22023 ok ok', 1],
  ['SAVEPOINT s; INSERT INTO t VALUES (1); ROLLBACK TO s', 'ok ok 0A000', 0],
  ['SAVEPOINT s; WITH w AS (SELECT 1) INSERT INTO t FROM w; ROLLBACK TO s', 'ok ok 0A000', 0],
  ['SAVEPOINT s; INSERT INTO t VALUES (1); SAVEPOINT u; ROLLBACK TO s; ROLLBACK TO u', 'ok ok ok 0A000 3B001', 0],
  ['INSERT INTO t VALUES (1); SAVEPOINT s; INSERT INTO t VALUES (1); ROLLBACK TO s', 'ok ok 23505 0A000', 0],
  ['SAVEPOINT s; RELEASE s; ROLLBACK TO s', 'ok ok 3B001', 0],
])('a savepoint never pretends: %s', async (script, states, kept) => {
  const client = await (await served()).connect();
  await client.query('CREATE TABLE t (a INT PRIMARY KEY)');
  await client.query('BEGIN');
  expect(await sqlstatesOf(client, script)).toBe(states);
  await client.query('COMMIT');
  expect(await rowsOf(client, 'FROM t')).toHaveLength(kept);
});

test('COPY takes rows that are cut anywhere, and keeps none of a file with a bad row', async () => {
  const client = await (await served()).connect();
  await client.query('CREATE TABLE t (n INT DEFAULT 7, s TEXT, x DOUBLE)');
  const copy = (pieces) => pipeline(pieces, client.query(copyFrom('COPY t (x, s) FROM STDIN (FORMAT csv)')));
  await copy([...Buffer.from('0.5,"é ""q""\r\n"\r\n,🌳')].map((byte) => Buffer.of(byte)));
  await expect(copy(['1,a\n'.repeat(140_000), '2,b,c\n'])).rejects.toThrow('Row 140,001 has 3 fields for 2 columns');
  await expect(copy(['1,"a\n'])).rejects.toThrow('ends within quotes');
  expect(await rowsOf(client, 'FROM t')).toEqual([
    [7, 'é "q"\r\n', 0.5],
    [7, '🌳', null],
  ]);
});

test("constants of bytea and arrays are read as PostgreSQL spells them, and DuckDB's spelling still holds", async () => {
  const client = await (await served()).connect();
  await client.query(String.raw`CREATE TABLE t (b BLOB, s TEXT, l INT[]);
    INSERT INTO t VALUES ('\x00ff', '\x00ff', '{1,2}'), (E'\\x00ff'::bytea, '{}', '{}'), ('\x00\xFF', '{"a": 1}', '[3]'),
      (CAST('\000\377' AS bytea), '{a,,}', '{4}'::int4[]), ('\x00\xFF'::BLOB, NULL, NULL)`);
  expect(await rowsOf(client, String.raw`SELECT s, l FROM t WHERE b = '\x00ff' AND hex(b) = '00FF'`)).toEqual([
    ['\\x00ff', [1, 2]],
    ['{}', []],
    ['{"a": 1}', [3]],
    ['{a,,}', [4]],
    [null, null],
  ]);
});
