// One training and scoring in a process of its own, so that no run inherits memory, threads or compiled code.
import { connect } from 'espalier';
import { peakMemoryBytes, timed } from './measure.js';
import { trainingCall } from './tree-tasks.js';

const { table, task, threads, more } = JSON.parse(process.argv[2]);
const target = table.targets[task.kind];
const db = await connect(table.database, { threads });
const firstValue = async (sql) => Object.values((await db.query(sql)).rows[0])[0];

// The peers start with their rows in memory, so the engine starts with the table in its cache.
await db.query('SELECT max(hash(COLUMNS(*))) FROM data');

const memoryBefore = process.memoryUsage.rss();
const training = await timed(() => firstValue(trainingCall(table, task, more)));
const addedBytes = peakMemoryBytes() - memoryBefore;
const scoring = await timed(() =>
  db.query(`CALL IDAX.PREDICT_${task.routine}('model=m, intable=data, outtable=scored')`),
);
const copying = await timed(() => db.query(`CREATE TABLE copied AS SELECT id, ${target} AS actual FROM data`));
const fit = await firstValue(`SELECT ${task.fitSql} FROM scored JOIN copied USING (id)`);

for (const sql of ["CALL IDAX.DROP_MODEL('model=m')", 'DROP TABLE scored', 'DROP TABLE copied']) await db.query(sql);
await db.close();

console.log(
  JSON.stringify({
    seconds: training.seconds,
    nodes: training.result,
    fit,
    addedBytes,
    scoringSeconds: scoring.seconds,
    copyingSeconds: copying.seconds,
  }),
);
