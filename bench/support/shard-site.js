// Two ClickHouse shards and a third server that holds no rows, with a relay that counts what passes on every link.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { freePorts, serverProgram, startServer } from '../../test/support/servers/clickhouse-cluster.js';

const SHARD_HOSTS = ['127.0.0.1', '127.0.0.2'];
const ENTRY_HOST = '127.0.0.3';

async function startRelay(host, port) {
  const counts = { connections: 0, bytesBack: 0 };
  const server = createServer({ noDelay: true }, (caller) => {
    counts.connections++;
    const callee = connect({ host, port, noDelay: true });
    callee.on('data', (bytes) => {
      counts.bytesBack += bytes.length;
    });
    caller.on('error', () => callee.destroy()).pipe(callee);
    callee.on('error', () => caller.destroy()).pipe(caller);
  });
  await once(server.listen(0, host), 'listening');
  return { host, port: server.unref().address().port, counts };
}

export async function startShardSite(folder) {
  if (!serverProgram) throw new Error('The shards suite needs ClickHouse: apt-get install clickhouse-server');
  const [http, tcp] = await freePorts(2);
  const relaysTo = (port) => Promise.all(SHARD_HOSTS.map((host) => startRelay(host, port)));
  const [native, direct, entry] = [await relaysTo(tcp), await relaysTo(http), await startRelay(ENTRY_HOST, http)];
  const shards = native.map(({ host, port }) => ({ host, tcp: port }));
  const clusters = { shards1: shards.slice(0, 1), shards2: shards };
  const servers = await Promise.all(
    [...SHARD_HOSTS, ENTRY_HOST].map((host) => startServer(join(folder, host), { host, http, tcp }, clusters)),
  );
  const stop = () => Promise.all(servers.map((server) => server.stop()));
  process.on('exit', stop);
  const total = (relays, count) => relays.reduce((sum, { counts }) => sum + counts[count], 0);
  const addressOf = ({ host, port }) => `${host}:${port}`;
  return {
    stop,
    /** For setting up. It bypasses the relays. */
    shardUrls: servers.slice(0, -1).map(({ address }) => `clickhouse://${address}`),
    url: (database, shardCount) =>
      `clickhouse://${addressOf(entry)}/${database}?cluster=shards${shardCount}&nodes=${direct.slice(0, shardCount).map(addressOf)}`,
    /** So far. Espalier opens a connection for each statement. */
    traffic: () => ({
      queries: total([entry, ...direct], 'connections'),
      bytes: total([...native, ...direct], 'bytesBack'),
    }),
  };
}
