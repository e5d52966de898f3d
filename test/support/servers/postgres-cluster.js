import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { dataFolder } from './data-folder.js';

const run = promisify(execFile);

/** PostgreSQL refuses to run as root. */
const ACCOUNT = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

/** The password of every role that the tests create. */
export const PASSWORD = 'pear-on-a-wall';

const FAST_AND_LOCAL = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  fsync: 'off',
  synchronous_commit: 'off',
  full_page_writes: 'off',
  wal_level: 'minimal',
  max_wal_senders: 0,
  autovacuum: 'off',
  max_connections: 200,
  timezone: 'UTC',
};

/** Runs statements one after another on a connection of their own, and gives the last one's rows. */
export async function runSql(url, ...statements) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    let rows;
    for (const statement of statements) ({ rows } = await client.query(statement));
    return rows;
  } finally {
    await client.end();
  }
}

/** The URL with another role or database. */
export function urlWith(url, { role, database }) {
  return Object.assign(new URL(url), role && { username: role }, database && { pathname: database }).href;
}

/**
 * Starts a server in a new folder on a free loopback port, and gives its `version`, the superuser's `url`, `restart()`
 * and `stop()`. `files` are written to the data folder, by name. The default collation is a linguistic one, as users'
 * is, so that SQL which depends on it shows.
 */
export async function startCluster(bin, { settings = {}, files = {} } = {}) {
  const folder = dataFolder('postgres');
  const handOver = (path) => ACCOUNT.uid && chownSync(path, ACCOUNT.uid, ACCOUNT.gid);
  const write = (path, content) => {
    writeFileSync(path, content, { mode: 0o600 });
    handOver(path);
  };
  const [data, log, passwordFile] = ['data', 'log', 'password'].map((name) => join(folder, name));
  const options = { ...ACCOUNT, cwd: folder, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
  handOver(folder);
  write(passwordFile, PASSWORD);
  const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
  const initdb = (...collation) =>
    run(join(bin, 'initdb'), ['--no-sync', '--encoding=UTF8', '--locale=C', ...collation, ...access, data], options);
  await initdb('--locale-provider=icu', '--icu-locale=en-US').catch((error) => {
    if (!/ICU is not supported/.test(error.stderr)) throw error;
    process.stderr.write(`The PostgreSQL in ${bin} has no ICU, so its tests run under the C collation.\n`);
    return initdb();
  });
  for (const [name, content] of Object.entries(files)) write(join(data, name), content);

  const port = await freePort();
  const url = `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/postgres`;
  const flags = Object.entries({ ...FAST_AND_LOCAL, port, ...settings }).map(([name, value]) => `--${name}=${value}`);
  let server;
  const isRunning = () => server.exitCode === null && server.signalCode === null;
  const start = async () => {
    const stdio = ['ignore', 'ignore', openSync(log, 'a')];
    server = spawn(join(bin, 'postgres'), ['-D', data, ...flags], { ...options, stdio });
    while (isRunning()) {
      const rows = await runSql(url, 'SHOW server_version_num').catch(() => sleep(50));
      if (rows) return Math.floor(rows[0].server_version_num / 10_000);
    }
    throw new Error(`PostgreSQL did not start:\n${readFileSync(log, 'utf8')}`);
  };
  const shutDown = (signal) => isRunning() && server.kill(signal) && once(server, 'exit');
  const quit = () => shutDown('SIGQUIT');
  process.once('exit', quit);
  return {
    version: await start(),
    url,
    async restart() {
      await shutDown('SIGINT');
      await start();
    },
    async stop() {
      process.off('exit', quit);
      await quit();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}
