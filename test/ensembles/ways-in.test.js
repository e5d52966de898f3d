import { expect, test } from 'vitest';
import { withDatabase } from '../procedures/support.js';
import { rowsOf, served } from '../serve/served.js';

/** Each trainer learns a step, and PREDICT finds it again. */
async function expectEachToLearn(client) {
  await client.query(
    'CREATE TABLE steps AS SELECT n AS id, n AS x, CASE WHEN n > 50 THEN 1 ELSE 0 END AS y FROM generate_series(1, 100) AS series (n)',
  );
  for (const trainer of ['DECBOOST', 'REGBOOST', 'DECFOREST', 'REGFOREST']) {
    await client.query(`CALL IDAX.${trainer}('model=m, intable=steps, id=id, target=y, numtrees=20, replace=true')`);
    await client.query("CALL IDAX.PREDICT('model=m, intable=steps, outtable=scores, replace=true')");
    const ends = await rowsOf(client, 'SELECT class > 0.5 FROM scores WHERE id IN (1, 100) ORDER BY id');
    expect(ends, trainer).toEqual([[false], [true]]);
  }
}

test('ensembles train and score through the server', async () => {
  await expectEachToLearn(await (await served()).connect());
});

test("without a prefix, a name that the engine already has stays the engine's", async () => {
  const client = await (await served()).connect();
  for (const name of ['predict', 'decboost', 'regboost', 'decforest', 'regforest']) {
    await client.query(`CREATE MACRO ${name}(text) AS TABLE SELECT text AS echoed`);
    expect(await rowsOf(client, `CALL ${name}('model=m')`)).toEqual([['model=m']]);
  }
});

withDatabase('ensembles', (context) => {
  test('train and score through the installed procedures', async () => {
    await context.serve();
    await expectEachToLearn(await context.caller());
  });
});
