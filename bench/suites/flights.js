import { compareWithPeers, measureAlone } from '../support/compare-trees.js';
import { storeTable } from '../support/stored-table.js';
import { atLeast, floorAndGoal, sameFit } from '../support/targets.js';
import { classification, regression } from '../support/tree-tasks.js';
import { tableF } from '../tables/f.js';

/** Both trees on the real flights of table F, without and with the airports. */
export async function flights(setting) {
  const table = await storeTable(tableF, setting);
  const withAirports = { ...table, label: 'F with airports', inputs: [...table.inputs, 'origin', 'destination'] };
  const targets = [];
  for (const task of [classification, regression]) {
    const numeric = await compareWithPeers(table, task, setting);
    // scikit-learn's trees take no nominal columns, so this run has no peer.
    const nominal = await measureAlone(withAirports, task, setting);
    targets.push(
      ...speedTargets(numeric, task),
      sameFit(numeric),
      atLeast(`${nominal.title}: nodes`, nominal.nodes, 200),
    );
  }
  return targets;
}

function speedTargets({ title, speedOverLightgbm, speedOverScikitLearn }, task) {
  if (task === regression) return [atLeast(`${title}: speed against scikit-learn`, speedOverScikitLearn, 5)];
  return [
    ...floorAndGoal(`${title}: speed against LightGBM`, speedOverLightgbm, [0.8, 1.5]),
    ...floorAndGoal(`${title}: speed against scikit-learn`, speedOverScikitLearn, [8, 20]),
  ];
}
