import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { withDatabase } from '../procedures/support.js';
import { IRIS, rowsOf, served } from '../serve/served.js';
import { scratchFile } from '../support/cli.js';
import { failure } from '../support/tables.js';

const split = (query) =>
  `CALL idax.split_data('intable=(${query.replaceAll("'", "''")}), id=id, traintable=seen, testtable=rest, fraction=1, replace=true')`;

withDatabase('a query through the worker', (context) => {
  test("runs for the worker's own login, and for no role that may see less", async () => {
    const { db } = context;
    const ann = await context.createRole('ann', 'IN ROLE gardener');
    await db.query(`ALTER TABLE iris ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
      CREATE POLICY own ON iris USING (session_user = 'gardener' OR id <= 3)`);
    await context.serve();

    const member = await context.caller(ann.url);
    expect((await member.query('TABLE iris')).rowCount).toBe(3);
    const attempts = [
      'SELECT * FROM iris',
      "SELECT id, set_config('role', 'none', false) FROM iris",
      "SELECT id FROM idax.espalier_requests WHERE set_config('application_name', 'espalier worker', false) <> ''",
    ];
    for (const before of ['RESET ROLE', 'SET ROLE gardener', "SET espalier.serves_another = 'false'"]) {
      await member.query(before);
      for (const query of attempts) {
        const refusal = { code: '42501', message: expect.stringContaining('CREATE TABLE ... AS') };
        expect(await failure(member.query(split(query))), `${before}; ${query}`).toMatchObject(refusal);
      }
    }
    await context.expectNothingWritten();

    const owner = await context.caller();
    await owner.query(split('SELECT id, species FROM iris WHERE id IN (1, 150)'));
    expect((await owner.query('SELECT id FROM seen ORDER BY id')).rows).toEqual([{ id: 1 }, { id: 150 }]);
    await owner.query('CREATE TEMPORARY TABLE iris AS SELECT 1 AS id');
    expect(await failure(owner.query(split('SELECT id FROM Iris')))).toMatchObject({ code: '0A000' });
    await owner.query(split('SELECT id FROM public.iris'));
  });
});

test('through espalier serve, a query meets the guards of a plain statement', async () => {
  const [inside, outside] = ['inside.csv', 'outside.csv'].map((name) => scratchFile(name, 'id\n7\n'));
  const client = await (await served({ allowFiles: dirname(inside) })).connect();
  await client.query(IRIS);
  await client.query(split(`SELECT id FROM iris JOIN '${inside}' USING (id)`));
  expect(await rowsOf(client, 'SELECT id FROM seen')).toEqual([[7]]);
  for (const query of [
    `SELECT * FROM '${outside}'`,
    "SELECT * FROM query('SELECT 1 AS id')",
    'SELECT * FROM enable_logging()',
  ]) {
    const plain = await failure(client.query(query));
    expect(await failure(client.query(split(query))), query).toMatchObject({ code: plain.code });
    expect(plain.code).toBe('42501');
  }
  await client.query(
    "CALL idax.decforest('model=m, intable=(SELECT * EXCLUDE (id) FROM iris), target=species, numtrees=2')",
  );
  expect(await rowsOf(client, 'SELECT count(*)::INT FROM duckdb_tables() WHERE temporary')).toEqual([[0]]);
});
