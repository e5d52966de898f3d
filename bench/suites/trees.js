import { compareFits, compareKeys, compareOnSample, compareWithPeers } from '../support/compare-trees.js';
import { storeTable } from '../support/stored-table.js';
import { atMost, floorAndGoal, sameFit } from '../support/targets.js';
import { classification, regression } from '../support/tree-tasks.js';
import { tableW, tableWInDoubles } from '../tables/w.js';

/** Every row has a weight of its own, and they do not add up without rounding. */
const WEIGHTS = `CREATE TABLE weights AS SELECT id, 0.5 + (hash(id) >> 11)::DOUBLE / ${2 ** 53} AS weight FROM data`;
const ROWS_TO_COMPARE_FITS = 100_000;

/** Both trees on the synthetic table W. */
export async function trees(setting) {
  const table = await storeTable({ ...tableWInDoubles, besides: WEIGHTS }, setting);
  const dectree = await compareWithPeers(table, classification, setting);
  const regtree = await compareWithPeers(table, regression, setting);
  const costs = await compareKeys(table, classification, { folds: 'folds=10', weights: 'weights=weights' }, setting);
  await compareOnSample(tableW, setting);
  const inSingles = await storeTable(
    { ...tableW, label: 'W in single precision' },
    { ...setting, rows: setting.rows ?? ROWS_TO_COMPARE_FITS },
  );
  return [
    ...floorAndGoal(`${dectree.title}: speed against LightGBM`, dectree.speedOverLightgbm, [1.3, 2]),
    ...floorAndGoal(`${dectree.title}: speed against scikit-learn`, dectree.speedOverScikitLearn, [35, 60]),
    ...floorAndGoal(`${dectree.title}: time with folds=10`, costs.folds, [7, 4]),
    ...floorAndGoal(`${dectree.title}: time with row weights`, costs.weights, [1.6, 1.2]),
    ...floorAndGoal(`${regtree.title}: speed against scikit-learn`, regtree.speedOverScikitLearn, [10, 15]),
    sameFit(await compareFits(inSingles, classification, setting)),
    sameFit(await compareFits(inSingles, regression, setting)),
    ...[dectree, regtree].flatMap((result) => [
      atMost(`${result.title}: memory added against the raw columns`, result.memoryOverRawColumns, 4),
      atMost(`${result.title}: scoring time against a plain copy`, result.scoringOverCopy, 10),
    ]),
  ];
}
