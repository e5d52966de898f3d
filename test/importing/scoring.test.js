import { expect, test } from 'vitest';
import { groupBy } from '../../dist/src/base/collections.js';
import { rowsIn } from '../ensembles/scored-rows.js';
import { onEveryEngine } from '../support/engines.js';
import { createCodes, createRows, expectPredictions, importExample, recorded, withMarkedLeaves } from './recorded.js';

/** Between them, these have every way of reading an input. */
const ROUTINGS = [
  recorded('xgboost-1.7', 'deep'),
  recorded('xgboost-2.1', 'data frame'),
  recorded('xgboost-3.4', 'values beyond ASCII'),
  recorded('lightgbm-4.7', 'zero as missing'),
  recorded('lightgbm-4.7', 'ordered categories'),
];

/** And these have every link that our own trainers lack. */
const LINKS = [
  recorded('xgboost-3.1', 'reg:logistic'),
  recorded('xgboost-3.4', 'binary:hinge'),
  recorded('lightgbm-4.7', 'two classes, each against the rest'),
  recorded('lightgbm-4.7', 'cross_entropy_lambda'),
  recorded('lightgbm-4.7', 'square root'),
];

async function prepare(db, example) {
  await createRows(db, example);
  if (example.categories) await createCodes(db, example.categories);
  await importExample(db, example);
}

const predictionsIn = async (db, source) => (await rowsIn(db, source)).map(([, prediction]) => prediction);

onEveryEngine('an imported model', (context) => {
  test.for(ROUTINGS)(
    "takes the library's leaves in memory, in a view and as exported SQL: $library, $title",
    async (example) => {
      const { db } = context;
      const marked = withMarkedLeaves(example);
      await prepare(db, marked);
      await db.predict({ model: 'm', intable: 'fresh', outtable: 'scored' });
      expect(await predictionsIn(db, 'scored')).toEqual(marked.predictions);
      await db.predict({ model: 'm', intable: 'fresh', outtable: 'live', view: true });
      expect(await predictionsIn(db, 'live')).toEqual(marked.predictions);
      const [{ SQL }] = (await db.exportSql({ model: 'm' })).rows;
      const renamed = '(SELECT id, "Amount" AS amount, change, visits, tier, region FROM fresh) AS renamed';
      expect(await predictionsIn(db, `(SELECT id, ${SQL} AS predicted FROM ${renamed}) AS exported`)).toEqual(
        marked.predictions,
      );
    },
  );

  test.for(LINKS)("gives the library's predictions in SQL: $library, $title", async (example) => {
    const { db } = context;
    await prepare(db, example);
    const { classes } = await db.loadModel('m');
    const outtableprob = classes && 'shares';
    await db.predict({ model: 'm', intable: 'fresh', outtable: 'scored', outtableprob, execution: 'pushdown' });
    const byId = groupBy(await rowsIn(db, outtableprob ?? 'scored'), ([id]) => id);
    expectPredictions(
      example,
      [...byId.values()].map((rows) => rows.map((row) => row.at(-1))),
    );
  });
});
