import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { finished, pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { connect } from '../../dist/src/index.js';
import { install } from '../../dist/src/server/procedures/installation.js';
import { PASSWORD, runSql, startCluster, urlWith } from '../../test/support/servers/postgres-cluster.js';
import { postgresBins, postgresTool } from '../../test/support/servers/postgres-programs.js';
import { askChild, median, timed } from '../support/measure.js';
import { printTable } from '../support/report.js';
import { quote, storeTable } from '../support/stored-table.js';
import { atMost } from '../support/targets.js';
import { limits, classification as task } from '../support/tree-tasks.js';
import { tableWInDoubles } from '../tables/w.js';

const COMMAND = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const DUCKDB_CALL = new URL('../support/tree-call.js', import.meta.url);

/** Table W in PostgreSQL: a CALL of the stored procedure, beside a bare COPY and the same training on DuckDB. */
export async function postgres(setting) {
  if (!postgresTool.found) throw new Error(`This suite needs PostgreSQL. To get it: ${postgresTool.install}`);
  const table = await storeTable(tableWInDoubles, setting);
  const cluster = await startCluster(postgresBins[0]);
  const url = urlWith(cluster.url, { role: 'bench' });
  const client = new pg.Client(url);
  const runs = [];
  try {
    await runSql(
      cluster.url,
      `CREATE ROLE bench LOGIN PASSWORD '${PASSWORD}'`,
      'ALTER DATABASE postgres OWNER TO bench',
    );
    await install(url);
    await client.connect();
    await copyTable(table, client);
    for (let run = 0; run < setting.runs; run++) {
      runs.push({
        copy: await timed(() => bareCopy(client, table)),
        duckDb: await askChild(process.execPath, DUCKDB_CALL, { table, task, threads: setting.threads }),
        call: await timedCall(client, url, table, setting),
      });
    }
  } finally {
    await client.end();
    await cluster.stop();
  }

  const [copy, duckDb, call] = ['copy', 'duckDb', 'call'].map((key) => median(runs.map((run) => run[key].seconds)));
  const title = `${task.routine} on W in PostgreSQL ${cluster.version}`;
  console.log(`\n${title}, ${table.rows} rows`);
  printTable(
    ['', 'seconds'],
    [
      ['Binary COPY of the columns, thrown away', copy.toFixed(2)],
      ['The CALL on DuckDB', duckDb.toFixed(2)],
      ['The CALL through the procedure and a new worker', call.toFixed(2)],
    ],
  );
  const [found, wanted] = [Number(runs[0].call.result.rows[0].numnodes), runs[0].duckDb.nodes];
  return [
    atMost(`${title}: time against COPY + DuckDB (floor)`, call / (copy + duckDb), 2),
    atMost(`${title}: time against 2 × COPY + DuckDB (goal)`, call / (2 * copy + duckDb), 1),
    { name: `${title}: nodes equal DuckDB's`, found, wanted, met: found === wanted, atAnySize: true },
  ];
}

async function copyTable({ database, csv, inputs }, client) {
  const db = await connect(database);
  await db.query(`COPY data TO ${quote(csv)} (HEADER false)`).finally(() => db.close());
  const columns = [...inputs, 'y'].map((name) => `${name} float8`);
  await client.query(`CREATE TABLE data (id bigint, ${columns}, cls boolean)`);
  await pipeline(createReadStream(csv), client.query(copyFrom('COPY data FROM STDIN (FORMAT csv)')));
  await client.query('VACUUM ANALYZE data');
}

function bareCopy(client, { inputs, targets }) {
  const sql = `COPY data (${inputs}, ${targets[task.kind]}) TO STDOUT (FORMAT binary)`;
  return finished(client.query(copyTo(sql)).resume());
}

/** The worker is new each time, as the process on DuckDB is. */
async function timedCall(client, url, { inputs, targets }, { threads }) {
  const args = [COMMAND, 'worker', '--db', url, '--threads', threads, '--concurrency', 1];
  const worker = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(worker, 'exit');
  try {
    await once(worker.stderr, 'data');
    return await timed(() =>
      client.query(`CALL idax.${task.routine}('model=m, replace=true, intable=data, id=id, target=${targets[task.kind]},
        incolumn=${inputs.join(';')}, coldefrole=ignore, eval=${task.impurity},
        maxdepth=${limits.depth + 1}, minsplit=${limits.minSplit}, minimprove=${task.minImprove}')`),
    );
  } finally {
    worker.kill();
    await exited;
  }
}
