// One training in a process of its own, so that no run inherits memory or compiled code. It also counts the queries.
import { DuckDbEngine } from '../../dist/src/engines/duckdb/engine.js';
import { connect } from '../../dist/src/index.js';
import { timed } from './measure.js';

const { table, routine, keys, threads } = JSON.parse(process.argv[2]);
const db = await connect(table.database, { threads });

let own;
let queries = 0;
for (const method of ['execute', 'query', 'scan']) {
  const original = DuckDbEngine.prototype[method];
  DuckDbEngine.prototype[method] = function counted(...request) {
    // Any later engine is the call's private one.
    own ??= this;
    if (this === own) queries++;
    return original.apply(this, request);
  };
}
await db.query('SELECT max(hash(COLUMNS(*))) FROM data');

const before = queries;
const columns = `id=id, coldefrole=ignore, incolumn=${table.inputs.join('|')}`;
const { seconds } = await timed(() => db.query(`CALL IDAX.${routine}('model=m, intable=data, ${columns}, ${keys}')`));
console.log(JSON.stringify({ seconds, queries: queries - before }));
await db.query("CALL IDAX.DROP_MODEL('model=m')");
await db.close();
