// One PREDICT with contributions in a process of its own, so that no run inherits threads or compiled code.
import { connect } from 'espalier';
import { timed } from './measure.js';
import { quote } from './stored-table.js';

const { database, ours, threads } = JSON.parse(process.argv[2]);
const db = await connect(database, { threads });

// The peer starts with its rows in memory, so the engine starts with the table in its cache.
await db.query('SELECT max(hash(COLUMNS(*))) FROM explained');
const { seconds } = await timed(() =>
  db.query("CALL IDAX.PREDICT('model=m, intable=explained, outtable=scores, contributions=why')"),
);
await db.query(`COPY why TO ${quote(ours)}; DROP TABLE why; DROP TABLE scores`);
await db.close();

console.log(JSON.stringify({ seconds }));
