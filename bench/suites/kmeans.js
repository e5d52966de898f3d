import { askPython } from '../peers/python.js';
import { askChild, median } from '../support/measure.js';
import { parquetCopy } from '../support/parquet-copy.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { floorAndGoal, sameFit } from '../support/targets.js';
import { tableWInDoubles as tableW } from '../tables/w.js';

const TASK = { k: 16, rounds: 20 };

function summarise(samples) {
  const medianOf = (key) => median(samples.map((sample) => sample[key]));
  return { ...samples[0], runs: samples.length, seconds: medianOf('seconds'), roundSeconds: medianOf('roundSeconds') };
}

/** Lloyd's rounds on table W, from the same centres as scikit-learn. */
export async function kmeans(setting) {
  const { runs, slowRuns, threads } = setting;
  const table = await storeTable(tableW, setting, { forPeers: false });
  const { inputs } = table;
  const request = { parquet: await parquetCopy(table, setting), inputs, ...TASK, threads };
  const script = new URL('../support/kmeans-call.js', import.meta.url);
  const ours = (execution) => askChild(process.execPath, script, { table, ...TASK, threads, execution });
  const samples = [[], [], []];
  // We and the peer take turns, so that a slow spell of the machine falls on both alike.
  while (samples[0].length < runs) {
    samples[0].push(await ours('memory'));
    samples[1].push(await askPython('kmeans.py', request));
  }
  while (samples[2].length < slowRuns) samples[2].push(await ours('pushdown'));
  const [memory, peer, pushdown] = samples.map(summarise);

  const title = `KMEANS on ${table.label}`;
  console.log(
    `\n${title}: ${table.rows.toLocaleString('en')} rows, ${inputs.length} inputs, k=${TASK.k}, ${TASK.rounds} rounds`,
  );
  printTable(
    ['', 'runs', 'seconds', 'speed against scikit-learn', 'mean squared distance'],
    [
      { ...memory, name: 'Espalier, whole CALL' },
      { ...memory, name: 'Espalier, the rounds', seconds: memory.roundSeconds },
      { ...pushdown, name: 'Espalier, whole CALL pushed down' },
      peer,
    ].map((row) => [
      row.name,
      row.runs,
      row.seconds.toFixed(3),
      (peer.seconds / row.seconds).toFixed(2),
      row.fit.toFixed(9),
    ]),
  );
  const speed = peer.seconds / memory.seconds;
  return [
    ...floorAndGoal(`${title}: speed of the whole call against scikit-learn`, speed, [1, 2]),
    ...Object.entries({ memory, pushdown }).map(([execution, { fit }]) =>
      sameFit({ title: `${title}, ${execution}`, fitName: 'mean squared distance', fit, scikitLearnFit: peer.fit }),
    ),
  ];
}
