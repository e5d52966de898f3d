import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { hasTool } from '../tools.js';
import { isFullRun, isWanted } from '../wanted.js';
import { serverProgram, startCluster } from './clickhouse-cluster.js';
import { dataFolder } from './data-folder.js';

async function startChdb() {
  const folder = dataFolder('chdb');
  const front = fork(new URL('./chdb-front.js', import.meta.url), {
    execArgv: [],
    env: { ...process.env, TMPDIR: folder },
  });
  const ended = once(front, 'exit').then(() => rmSync(folder, { recursive: true, force: true }));
  const [port] = await Promise.race([
    once(front, 'message'),
    ended.then(() => Promise.reject(new Error('chdb did not start.'))),
  ]);
  const stop = () => {
    if (front.connected) front.disconnect();
    return ended;
  };
  return { shards: [{ address: `127.0.0.1:${port}` }], stop };
}

const SERVERS = {
  cluster: {
    name: 'clickhouse-server',
    found: serverProgram !== undefined,
    tests: 'the tests on a ClickHouse cluster',
    install: 'apt-get install clickhouse-server',
    start: startCluster,
  },
  chdb: {
    name: 'chdb',
    found: existsSync(new URL('../../../.cache/chdb/node_modules/chdb', import.meta.url)),
    tests: 'the tests on current ClickHouse',
    install: 'npm i --prefix .cache/chdb chdb',
    start: startChdb,
  },
};

/**
 * A ClickHouse server has one set of schemas, so tests that run side by side cannot share one. Each worker asks here
 * for `/<flavour>/<worker>`, and gets the addresses of servers of its own, which are started the first time.
 */
export default async function startClickHouse(project) {
  const wanted = isFullRun ? Object.keys(SERVERS) : ['cluster'];
  const flavours = isWanted('clickhouse') ? wanted.filter((flavour) => hasTool(SERVERS[flavour])) : [];
  const started = new Map();
  const desk = createServer(({ url }, response) => {
    if (!started.has(url)) started.set(url, SERVERS[url.split('/')[1]].start());
    started.get(url).then(
      ({ shards }) => response.end(JSON.stringify(shards.map(({ address }) => address))),
      (error) => response.writeHead(500).end(error.message),
    );
  });
  await once(desk.listen(0, '127.0.0.1'), 'listening');
  project.provide('clickHouseServers', { flavours, desk: `http://127.0.0.1:${desk.address().port}` });
  return async () => {
    desk.close().closeAllConnections();
    await Promise.allSettled([...started.values()].map(async (servers) => (await servers).stop()));
  };
}
