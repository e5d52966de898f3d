import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rowsOf, served } from './served.js';
import { bind, describe, execute, parse, sync } from './wire.js';

const formats = JSON.parse(readFileSync(new URL('formats.json', import.meta.url), 'utf8'));

const latin1 = (hex) => Buffer.from(hex, 'hex').toString('latin1');

// formats.json holds what PostgreSQL 15 gives for each value: its type's oid, its text, and its type's send function.
test('values cross the wire in both formats and both directions as they do in PostgreSQL', async () => {
  const wire = await (await served()).wire();
  await wire.ask(parse("SET TIME ZONE 'America/New_York'"), bind(), execute(), sync);
  for (const [sql, oid, text, hex] of formats) {
    const inText = `Row ${Buffer.from(text).toString('latin1')}`;
    const ask = async (statement, oids, options) =>
      (await wire.ask(parse(statement, '', oids), bind(options), describe('P'), execute(), sync)).slice(2, 4);
    expect(await ask(`SELECT ${sql} AS v`, []), sql).toEqual([`Columns v:${oid}`, inText]);
    expect((await ask(`SELECT ${sql}`, [], { results: [1] }))[1], sql).toBe(`Row ${latin1(hex)}`);
    const isSame = `SELECT $1 IS NOT DISTINCT FROM ${sql}`;
    expect((await ask(isSame, [oid], { values: [text] }))[1], sql).toBe('Row t');
    expect((await ask(isSame, [oid], { values: [Buffer.from(hex, 'hex')], formats: [1] }))[1], sql).toBe('Row t');
  }
});

test('values without a type take that of their place', async () => {
  const client = await (await served()).connect();
  await client.query('CREATE TABLE t (id BIGINT, data BLOB, tags VARCHAR[], seen TIMESTAMP, note VARCHAR)');
  const [data, tags] = [Buffer.of(0, 92, 255), ['a,b', 'say "hi"', null, 'NULL', 'back\\slash', '']];
  await client.query('INSERT INTO t VALUES ($1, $2, $3, $4, $5)', [
    '9007199254740993',
    data,
    tags,
    '2024-01-01 12:00:00+02',
    '{x}',
  ]);
  const select = 'SELECT id, data, tags, CAST(seen AS VARCHAR), note FROM t WHERE id = ANY($1) AND note <> ALL($2)';
  expect(await rowsOf(client, select, [['9007199254740993', 1], []])).toEqual([
    ['9007199254740993', data, tags, '2024-01-01 12:00:00', '{x}'],
  ]);
  expect(await rowsOf(client, select, [['9007199254740992'], []])).toEqual([]);
});

test('nested values are JSON, and scalars that PostgreSQL lacks are text or numeric', async () => {
  const client = await (await served()).connect();
  const sql =
    "SELECT {a: [1, 2]}, [[1], [2]], CAST('b' AS ENUM('a', 'b')), CAST('101' AS BIT), CAST(2 ** 64 - 2048 AS UBIGINT)";
  expect(await rowsOf(client, sql)).toEqual([[{ a: [1, 2] }, [[1], [2]], 'b', '101', '18446744073709549568']]);
});
