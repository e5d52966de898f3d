// One training inside the engine, in a process of its own, with a count of all that passes between the engine and us.
import { DuckDBInstance } from '@duckdb/node-api';
import { connect } from 'espalier';
import { timed } from './measure.js';
import { trainingCall } from './tree-tasks.js';

const { table, task, threads } = JSON.parse(process.argv[2]);
const connection = await (await DuckDBInstance.create(table.database, { threads: String(threads) })).connect();
await connection.run('SELECT max(hash(COLUMNS(*))) FROM data');

const traffic = { queries: 0, bytes: 0 };
for (const method of ['run', 'stream']) {
  const send = connection[method].bind(connection);
  connection[method] = async (...request) => {
    traffic.queries++;
    const result = await send(...request);
    const fetchChunk = result.fetchChunk.bind(result);
    result.fetchChunk = async () => {
      const chunk = await fetchChunk();
      traffic.bytes += (chunk?.rowCount ?? 0) * result.columnCount * Float64Array.BYTES_PER_ELEMENT;
      return chunk;
    };
    return result;
  };
}

let heldBytes = 0;
const watch = setInterval(() => {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  heldBytes = Math.max(heldBytes, heapUsed + arrayBuffers);
}, 20);
const db = await connect(connection, { threads });
const { result, seconds } = await timed(() => db.query(trainingCall(table, task, 'execution=pushdown, replace=true')));
clearInterval(watch);

console.log(JSON.stringify({ ...traffic, seconds, heldBytes, nodes: result.rows[0].NUMNODES }));
