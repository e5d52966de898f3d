import { expect, test } from 'vitest';
import { withDatabase } from '../procedures/support.js';
import { IRIS, rowsOf, served } from '../serve/served.js';
import { selectValue } from '../support/tables.js';

const ROUND = [
  "CALL IDAX.TUNE('model=m, intable=iris, id=id, target=species, modelType=dectree, maxdepth=1;3, folds=2, metric=acc')",
  "CALL IDAX.PREDICT('model=m, intable=iris, outtable=live, view=true')",
];
const CLASSES = 'SELECT CAST(count(DISTINCT class) AS INTEGER) FROM live';
const RETRAIN = "CALL IDAX.RETRAIN('m, maxdepth=2, refresh=true')";

test('espalier serve tunes and retrains on the thread of its routines', async () => {
  const client = await (await served()).connect();
  for (const statement of [IRIS, ...ROUND]) await client.query(statement);
  expect(await rowsOf(client, CLASSES)).toEqual([[3]]);
  await client.query(RETRAIN);
  expect(await rowsOf(client, CLASSES)).toEqual([[2]]);
  await client.query("CALL IDAX.EVALUATE('model=m, intable=iris')");
  expect((await client.query("CALL IDAX.LIST_MODELS('format=long')")).rows).toMatchObject([{ EVALTABLE: 'iris' }]);
});

withDatabase('TUNE and RETRAIN through a worker', (context) => {
  test('store a model that its view follows', async () => {
    await context.serve();
    const client = await context.caller();
    for (const statement of ROUND) await client.query(statement);
    expect(await selectValue(context.db, CLASSES)).toBe(3);
    await client.query(RETRAIN);
    expect(await selectValue(context.db, CLASSES)).toBe(2);
  });
});
