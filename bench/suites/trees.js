import { compareOnSample, compareWithPeers } from '../support/compare-trees.js';
import { storeTable } from '../support/stored-table.js';
import { atLeast, atMost, sameFit } from '../support/targets.js';
import { classification, regression } from '../support/tree-tasks.js';
import { tableW } from '../tables/w.js';

/** Both trees on the synthetic table W. */
export async function trees(setting) {
  const table = await storeTable(tableW, setting);
  const dectree = await compareWithPeers(table, classification, setting);
  const regtree = await compareWithPeers(table, regression, setting);
  await compareOnSample(tableW, setting);
  return [
    atLeast(`${dectree.title}: speed against scikit-learn (floor)`, dectree.speedOverScikitLearn, 15),
    atLeast(`${dectree.title}: speed against scikit-learn (goal)`, dectree.speedOverScikitLearn, 25),
    atLeast(`${dectree.title}: speed against XGBoost`, dectree.speedOverXgboost, 1),
    atLeast(`${regtree.title}: speed against scikit-learn (floor)`, regtree.speedOverScikitLearn, 10),
    atLeast(`${regtree.title}: speed against scikit-learn (goal)`, regtree.speedOverScikitLearn, 15),
    ...[dectree, regtree].flatMap((result) => [
      sameFit(result),
      atMost(`${result.title}: memory added against the raw columns`, result.memoryOverRawColumns, 4),
      atMost(`${result.title}: scoring time against a plain copy`, result.scoringOverCopy, 10),
    ]),
  ];
}
