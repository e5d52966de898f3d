import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dataFolder } from './data-folder.js';

export const CLUSTER = 'pair';
/** An account beside `default`, for tests of passwords. */
export const GUEST = { user: 'guest', password: 'p@ss/w0rd' };

export const serverProgram = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'clickhouse-server'))
  .find(existsSync);

/** The shards share their port numbers, as the servers of a real cluster do. */
const HOSTS = ['127.0.0.1', '127.0.0.2'];

export async function freePorts(count) {
  const listeners = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(listeners.map((listener) => once(listener, 'listening')));
  const ports = listeners.map((listener) => listener.address().port);
  await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
  return ports;
}

const account = (name, password, profile = 'default') => `<${name}>
  <password>${password}</password><networks><ip>127.0.0.0/8</ip></networks><profile>${profile}</profile><quota>default</quota>
</${name}>`;

const shardEntry = ({ host, tcp }) => `<shard><replica><host>${host}</host><port>${tcp}</port></replica></shard>`;

const clusterEntry = ([name, shards]) => `<${name}>${shards.map(shardEntry).join('')}</${name}>`;

const config = (folder, { host, http, tcp }, clusters) => `<yandex>
  <logger><level>error</level><log>${folder}/server.log</log></logger>
  <listen_host>${host}</listen_host><http_port>${http}</http_port><tcp_port>${tcp}</tcp_port>
  <path>${folder}/</path><tmp_path>${folder}/tmp/</tmp_path><users_config>config.xml</users_config>
  <timezone>Asia/Kolkata</timezone><mark_cache_size>67108864</mark_cache_size><keep_alive_timeout>3</keep_alive_timeout>
  <remote_servers>${Object.entries(clusters).map(clusterEntry).join('')}</remote_servers>
  <profiles><default><max_threads>1</max_threads><background_pool_size>2</background_pool_size>
    <background_schedule_pool_size>1</background_schedule_pool_size>
    <connect_timeout_with_failover_ms>2000</connect_timeout_with_failover_ms></default>
    <reader><readonly>1</readonly></reader>
    <sampler><readonly>1</readonly><read_overflow_mode>break</read_overflow_mode></sampler></profiles>
  <users>${account('default', '')}${account(GUEST.user, GUEST.password)}
    ${account('reader', '', 'reader')}${account('sampler', '', 'sampler')}</users>
  <quotas><default/></quotas>
</yandex>`;

/** `clusters` has the `host` and `tcp` port of each shard, by the cluster's name. */
export async function startServer(folder, ports, clusters) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'config.xml'), config(folder, ports, clusters));
  const server = spawn(serverProgram, [`--config-file=${folder}/config.xml`], { cwd: folder, stdio: 'ignore' });
  const ended = once(server, 'exit');
  const stop = () => {
    server.kill('SIGKILL');
    return ended;
  };
  const answers = () => fetch(`http://${ports.host}:${ports.http}/ping`).then(Boolean, () => false);
  while (!(await answers())) {
    if (server.exitCode !== null) throw new Error(readFileSync(join(folder, 'server.log'), 'utf8'));
    await sleep(50);
  }
  return { address: `${ports.host}:${ports.http}`, stop };
}

/** Starts two servers that form the cluster `CLUSTER`. Each shard has its HTTP `address`, and `stop` to kill it. */
export async function startCluster() {
  const home = dataFolder('clickhouse');
  const [http, tcp] = await freePorts(2);
  const layout = HOSTS.map((host) => ({ host, http, tcp }));
  const shards = await Promise.all(
    layout.map((own, index) => startServer(join(home, `${index}`), own, { [CLUSTER]: layout })),
  );
  const stop = async () => {
    await Promise.all(shards.map((shard) => shard.stop()));
    rmSync(home, { recursive: true, force: true });
  };
  return { shards, stop };
}
