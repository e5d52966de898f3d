// One fit of a linear model in a process of its own, so that no run inherits memory or compiled code.
import { connect } from 'espalier';
import { timed } from './measure.js';

const { table, routine, target, execution, threads } = JSON.parse(process.argv[2]);
const db = await connect(table.database, { threads });

// The peers start with their rows in memory, so the engine starts with the table in its cache.
await db.query('SELECT max(hash(COLUMNS(*))) FROM data');

const before = process.memoryUsage.rss();
let addedBytes = 0;
const watch = setInterval(() => {
  addedBytes = Math.max(addedBytes, process.memoryUsage.rss() - before);
}, 20);
const keys = `target=${target}, coldefrole=ignore, incolumn=${table.inputs.join('|')}, execution=${execution}`;
const { seconds } = await timed(() => db.query(`CALL IDAX.${routine}('model=m, intable=data, id=id, ${keys}')`));
clearInterval(watch);

const { rows } = await db.query(
  routine === 'GLM'
    ? 'SELECT beta AS slope FROM m_model ORDER BY fac_id'
    : 'SELECT value AS slope FROM m_model WHERE var_id > 0 ORDER BY var_id',
);
await db.query("CALL IDAX.DROP_MODEL('model=m')");
await db.close();
console.log(
  JSON.stringify({ seconds, addedBytes, slopes: rows.slice(0, table.inputs.length).map(({ slope }) => slope) }),
);
