import { askPython } from '../peers/python.js';
import { askChild, median } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { storeTable } from '../support/stored-table.js';
import { atMost, sameFit } from '../support/targets.js';
import { tableW } from '../tables/w.js';

const TASK = { k: 16, rounds: 20 };

async function measureOurs(request, runs) {
  const script = new URL('../support/kmeans-call.js', import.meta.url);
  const samples = [];
  while (samples.length < runs) samples.push(await askChild(process.execPath, script, request));
  const medianOf = (key) => median(samples.map((sample) => sample[key]));
  return { runs, fit: medianOf('fit'), seconds: medianOf('seconds'), roundSeconds: medianOf('roundSeconds') };
}

/** Lloyd's rounds on table W, from the same centres as scikit-learn. */
export async function kmeans(setting) {
  const { runs, slowRuns, threads } = setting;
  const table = await storeTable(tableW, setting);
  const { csv, inputs, targets } = table;
  const peer = await askPython('kmeans.py', { csv, inputs, target: targets.regression, ...TASK, runs, threads });
  const memory = await measureOurs({ table, ...TASK, threads, execution: 'memory' }, runs);
  const pushdown = await measureOurs({ table, ...TASK, threads, execution: 'pushdown' }, slowRuns);

  const title = `KMEANS on ${table.label}`;
  console.log(
    `\n${title}: ${table.rows.toLocaleString('en')} rows, ${inputs.length} inputs, k=${TASK.k}, ${TASK.rounds} rounds`,
  );
  printTable(
    ['', 'runs', 'seconds', 'over scikit-learn', 'mean squared distance'],
    [
      { ...memory, name: 'Espalier, the rounds', seconds: memory.roundSeconds },
      { ...memory, name: 'Espalier, whole CALL' },
      { ...pushdown, name: 'Espalier, whole CALL pushed down' },
      { ...peer, runs },
    ].map((row) => [
      row.name,
      row.runs,
      row.seconds.toFixed(3),
      (row.seconds / peer.seconds).toFixed(2),
      row.fit.toFixed(9),
    ]),
  );
  const ratio = memory.roundSeconds / peer.seconds;
  return [
    atMost(`${title}: time of the rounds against scikit-learn (floor)`, ratio, 1.5),
    atMost(`${title}: time of the rounds against scikit-learn (goal)`, ratio, 1),
    ...Object.entries({ memory, pushdown }).map(([execution, { fit }]) =>
      sameFit({ title: `${title}, ${execution}`, fitName: 'mean squared distance', fit, scikitLearnFit: peer.fit }),
    ),
  ];
}
