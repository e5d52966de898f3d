// One KMEANS in a process of its own, so that no run inherits memory, threads or compiled code.
import { connect } from 'espalier';
import { timed } from './measure.js';

const { table, k, rounds, execution, threads } = JSON.parse(process.argv[2]);
const db = await connect(table.database, { threads });

// The peer starts with its rows in memory, so the engine starts with the table in its cache.
await db.query('SELECT max(hash(COLUMNS(*))) FROM data');
await db.query(`CREATE TEMPORARY TABLE starts AS SELECT * FROM data ORDER BY id LIMIT ${k}`);

const began = {};
const onProgress = ({ phase }) => {
  began[phase] ??= performance.now();
};
const columns = { id: 'id', incolumn: table.inputs.join(';'), coldefrole: 'ignore' };
const call = await timed(() =>
  db.kmeans(
    { model: 'm', intable: 'data', ...columns, inittable: 'starts', maxiter: rounds, execution },
    { onProgress },
  ),
);
const [{ fit }] = (await db.query('SELECT sum(withinss) / sum(size) AS fit FROM m_clusters')).rows;
await db.dropModel({ model: 'm' });
await db.close();

// As in the peer's fit, this takes in the coarse copy of the rows and the pass that measures the final clusters.
const roundSeconds = (began['gathering statistics'] - began.clustering) / 1000;
console.log(JSON.stringify({ seconds: call.seconds, roundSeconds, fit }));
