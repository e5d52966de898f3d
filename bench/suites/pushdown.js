import { rmSync } from 'node:fs';
import { fitPeers } from '../support/compare-trees.js';
import { askChild } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { atMost, floorAndGoal } from '../support/targets.js';
import { classification } from '../support/tree-tasks.js';
import { tableWInDoubles as tableW } from '../tables/w.js';

const MULTIPLES = [1, 10, 30];
const MB = 1e6;

/** DECTREE inside DuckDB on ever larger copies of table W, one run each. */
export async function pushdown(setting) {
  const runs = [];
  let peer;
  for (const multiple of MULTIPLES) {
    const rows = multiple * (setting.rows ?? tableW.fullRows);
    const table = await storeTable(tableW, { ...setting, rows }, { forPeers: !peer });
    peer ??= (await fitPeers(['scikitLearn'], table, classification, setting)).scikitLearn;
    const request = { table, task: classification, threads: setting.threads };
    runs.push({
      rows,
      ...(await askChild(process.execPath, new URL('../support/pushdown-call.js', import.meta.url), request)),
    });
    rmSync(table.database);
  }
  console.log(
    `\nDECTREE on W, pushed down. ${peer.name} takes ${peer.seconds.toFixed(1)} s for ${peer.nodes} nodes on the first.`,
  );
  printTable(
    ['rows', 'seconds', 'nodes', 'queries', 'MB fetched', 'MB of heap and buffers'],
    runs.map(({ rows, seconds, nodes, queries, bytes, heldBytes }) => [
      rows.toLocaleString('en'),
      seconds.toFixed(1),
      nodes,
      queries,
      (bytes / MB).toFixed(1),
      (heldBytes / MB).toFixed(0),
    ]),
  );
  const [first, last] = [runs[0], runs.at(-1)];
  return [
    ...floorAndGoal('Push-down on W: speed against scikit-learn', peer.seconds / first.seconds, [8, 15]),
    atMost('Push-down on the largest W: MB of heap and buffers', last.heldBytes / MB, 500),
    atMost(
      'Push-down on the largest W: time a row against the smallest',
      last.seconds / last.rows / (first.seconds / first.rows),
      1.2,
    ),
  ];
}
