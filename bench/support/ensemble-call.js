// One training and scoring of an ensemble in a process of its own, so that no run inherits memory, threads or compiled code.
import { connect } from 'espalier';
import { peakMemoryBytes, timed } from './measure.js';

const { table, routine, keys, threads, scores } = JSON.parse(process.argv[2]);
const target = table.targets.classification;
const db = await connect(table.database, { threads });

// The peers start with their rows in memory, so the engine starts with the table in its cache.
await db.query('SELECT max(hash(COLUMNS(*))) FROM data');

const columns = `coldefrole=ignore, incolumn=${table.inputs.join('|')}`;
const memoryBefore = process.memoryUsage.rss();
const training = await timed(() =>
  db.query(`CALL IDAX.${routine}('model=m, intable=data, id=id, target=${target}, ${columns}, ${keys}')`),
);
const addedBytes = peakMemoryBytes() - memoryBefore;

const scoring = scores && (await timed(() => db.query("CALL IDAX.PREDICT('model=m, intable=data, outtable=scored')")));
const { rows } = await db.query(`
  CALL IDAX.PREDICT('model=m, intable=held_out, outtable=scored, prob=true, replace=true');
  SELECT avg(-ln(CASE WHEN class = ${target} THEN prob ELSE 1 - prob END + 1e-15)) AS "logLoss",
    avg((class = ${target})::INTEGER) AS accuracy, (SELECT sum(hash(m_nodes))::VARCHAR FROM m_nodes) AS fingerprint
  FROM scored JOIN held_out USING (id)`);
await db.query("CALL IDAX.DROP_MODEL('model=m'); DROP TABLE scored");
await db.close();

console.log(JSON.stringify({ seconds: training.seconds, scoringSeconds: scoring?.seconds, addedBytes, ...rows[0] }));
