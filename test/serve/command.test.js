import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli, scratchFile, startCli } from '../support/cli.js';
import { connectTo, ENDLESS, PASSWORD, rowsOf, served, sqlstateOf, urlFor } from './served.js';

const env = { ESPALIER_PASSWORD: PASSWORD, UV_THREADPOOL_SIZE: undefined };

async function serve(file) {
  const { child, finished } = startCli(['serve', '--db', file, '--port', '0'], { env });
  const [banner] = await once(child.stderr, 'data');
  const [, port] = /postgres:\/\/127\.0\.0\.1:(\d+)/.exec(banner);
  return { child, finished, connect: () => connectTo(urlFor(port)) };
}

const tablesIn = async (file) =>
  (await runCli(['--db', file, '--format', 'csv', '-c', 'SELECT table_name FROM duckdb_tables()'])).stdout
    .trim()
    .split(/\s+/)
    .slice(1);

test('long statements stall nobody, and SIGTERM cancels them, keeps what is committed and frees the file', async () => {
  const file = scratchFile('served.duckdb');
  const { child, finished, connect } = await serve(file);
  // More than the four threads that Node's pool has by default.
  const busy = await Promise.all(Array.from({ length: 6 }, connect));
  const stopped = busy.map((client) => sqlstateOf(client.query('SELECT sleep_ms(1000000)')));
  const other = await connect();
  await other.query('CREATE TABLE kept AS SELECT 1');
  await other.query('BEGIN; CREATE TABLE lost AS SELECT 1');
  expect(await rowsOf(other, 'FROM kept')).toEqual([[1]]);
  stopped.push(sqlstateOf(other.query(ENDLESS)));
  child.kill('SIGTERM');
  expect(await Promise.all(stopped)).toEqual(Array(7).fill('57P01'));
  const { status, stderr } = await finished;
  expect(status).toBe(0);
  expect(stderr).not.toContain(PASSWORD);
  expect(await tablesIn(file)).toEqual(['kept']);
});

test('a server that is killed leaves no process behind, and loses no commit', async () => {
  const file = scratchFile('served.duckdb');
  const { child, finished, connect } = await serve(file);
  await (await connect()).query('CREATE TABLE kept AS SELECT 1');
  child.kill('SIGKILL');
  await finished;
  expect(await tablesIn(file)).toEqual(['kept']);
});

test.runIf(process.platform === 'linux')('the command says which signal ended the server', async () => {
  const { child, finished } = await serve(':memory:');
  process.kill(Number.parseInt(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'), 10), 'SIGKILL');
  expect(await finished).toMatchObject({ status: 1, stderr: expect.stringContaining('was ended by SIGKILL') });
});

test.each([
  [[], { ESPALIER_PASSWORD: undefined }, 'Set ESPALIER_PASSWORD'],
  [['--db', 'postgres://127.0.0.1/x'], env, 'serve takes a DuckDB file'],
  [['--port', '70000'], env, 'from 0 to 65535'],
  [['--require-tls'], env, 'needs --tls-cert'],
])('serve %j is wrong usage', async (args, env, complaint) => {
  expect(await runCli(['serve', ...args], { env })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(complaint),
  });
});

test('a port that is taken is an error with a way out', async () => {
  const { port } = await served();
  expect(await runCli(['serve', '--port', String(port)], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--port'),
  });
});
