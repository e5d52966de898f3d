// Each group's model, and all that is done with it, against a model that was trained on that group's rows alone.
import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';
import { call, createShops, documentOf, expectSameRows, rowsOfCall, SHOPS } from './shops.js';

const [CLASSES, NUMBER] = ['target=grade, incolumn=y:ignore', 'target=y, incolumn=grade:ignore'];

/** The last entry says that it also runs on the servers. K-means stands there for all that send queries for each group. */
const TRAINERS = [
  ['DECTREE', `minsplit=8, ${CLASSES}`, true],
  ['DECTREE', `minsplit=8, weights=balanced, folds=3, statistics=columns, ${CLASSES}`],
  ['REGTREE', `minsplit=8, minimprove=0.01, ${NUMBER}`],
  ['REGTREE', `maxdepth=2, execution=pushdown, ${NUMBER}`],
  ['LINEAR_REGRESSION', `calculatediagnostics=true, ${NUMBER}`, true],
  ['GLM', `family=multinomial, l2=1, ${CLASSES}`],
  ['NAIVEBAYES', `bins=3, ${CLASSES}`],
  ['DECFOREST', `numtrees=3, maxdepth=3, ${CLASSES}`],
  ['REGBOOST', `numtrees=3, minleaf=5, ${NUMBER}`],
  ['KMEANS', 'k=2, incolumn=y|grade:ignore', true],
];

const suite = (trainers) => (context) => {
  test.each(trainers)('%s with %s', async (routine, keys) => {
    const { db } = context;
    await createShops(db, { alone: true });
    await call(db, routine, `model=m, intable=t, id=id, by=shop, ${keys}`);
    const { tables } = await documentOf(db, 'm');
    const prob = keys.includes('target=grade') ? ', prob=true' : '';
    const [scores, measures] = [[], []];
    for (const [at, shop] of SHOPS.entries()) {
      await call(db, routine, `model=m${at}, intable=t${at}, id=id, ${keys}; shop:ignore`);
      const alone = await documentOf(db, `m${at}`);
      for (const [suffix, { columns, rows }] of Object.entries(alone.tables)) {
        if (suffix === 'DRIFT_PROFILE') continue;
        expect(tables[suffix].columns).toEqual([...columns, 'shop']);
        expectSameRows(
          tables[suffix].rows.filter((row) => row.at(-1) === shop),
          rows.map((row) => [...row, shop]),
        );
      }
      await call(db, 'PREDICT', `model=m${at}, intable=t${at}, outtable=s${at}${prob}`);
      scores.push(...(await select(db, `SELECT * FROM s${at}`)));
      measures.push((await rowsOfCall(db, 'EVALUATE', `model=m${at}, intable=t${at}`))[0]);
    }

    await call(db, 'PREDICT', `model=m, intable=t, outtable=s${prob}`);
    expectSameRows(await select(db, 'SELECT * FROM s'), scores);
    await call(db, 'PREDICT', `model=m, intable=t, outtable=v, view=true${prob}`);
    expectSameRows(await select(db, 'SELECT * FROM v'), scores);
    const evaluated = await rowsOfCall(db, 'EVALUATE', 'model=m, intable=t');
    expect(evaluated.map((row) => row.at(-1))).toEqual(SHOPS);
    expectSameRows(
      evaluated.map((row) => row.slice(1, -1)),
      measures.map((row) => row.slice(1, evaluated[0].length - 1)),
    );
  });
};

onEveryEngine("a group's model is that of its rows alone", suite(TRAINERS.filter(([, , onServers]) => onServers)));
onEngines(['duckdb'], 'and so for the other trainers', suite(TRAINERS.filter(([, , onServers]) => !onServers)));
