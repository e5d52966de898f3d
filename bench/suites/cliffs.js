import { rmSync } from 'node:fs';
import { fitPeers, measureOurs } from '../support/compare-trees.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { atLeast, atMost } from '../support/targets.js';
import { classification } from '../support/tree-tasks.js';
import { cliffTables } from '../tables/cliffs.js';

/** DECTREE on awkward tables, beside scikit-learn and then with ten times the rows. One run each. */
export async function cliffs(setting) {
  const once = { ...setting, runs: 1 };
  const results = [];
  for (const definition of cliffTables) {
    const rows = setting.rows ?? definition.fullRows;
    // scikit-learn's trees take no nominal columns.
    const table = await storeTable(definition, { ...setting, rows }, { forPeers: !definition.nominal });
    const peer = definition.nominal
      ? undefined
      : (await fitPeers(['scikitLearn'], table, classification, once)).scikitLearn;
    const tenfold = await storeTable(definition, { ...setting, rows: 10 * rows }, { forPeers: false });
    const [small, large] = [
      await measureOurs(table, classification, once),
      await measureOurs(tenfold, classification, once),
    ];
    rmSync(tenfold.database);
    const growth = { time: large.seconds / small.seconds, memory: large.addedBytes / small.addedBytes };
    results.push({ label: definition.label, rows, ...small, ...growth, speed: peer && peer.seconds / small.seconds });
  }
  console.log('\nDECTREE on awkward tables');
  printTable(
    ['', 'rows', 'nodes', 'seconds', 'speed against scikit-learn', 'time at 10× rows', 'memory at 10× rows'],
    results.map(({ label, rows, nodes, seconds, speed, time, memory }) => [
      label,
      rows.toLocaleString('en'),
      nodes,
      seconds.toFixed(2),
      ...[speed, time, memory].map((ratio) => ratio?.toFixed(1) ?? ''),
    ]),
  );
  return results.flatMap(({ label, speed, time, memory }) => [
    ...(speed ? [atLeast(`${label}: speed against scikit-learn`, speed, 1)] : []),
    atMost(`${label}: time at ten times the rows`, time, 12),
    atMost(`${label}: memory at ten times the rows`, memory, 12),
  ]);
}
