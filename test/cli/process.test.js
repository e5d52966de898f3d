import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { canOpenTerminal, runCli, runCliOnTerminal, scratchFile, startCli } from '../support/cli.js';

const manyRows = ['--format', 'csv', '-c', 'SELECT * FROM range(300000) t(n)'];

// A target that is pure noise keeps a deep tree splitting for a long time.
const noiseTable = (rows) => `CREATE TABLE noise AS
  SELECT id, random() a, random() b, random() c, random() d, floor(random() * 8)::INTEGER y FROM range(${rows}) t(id)`;
const longTraining =
  "CALL IDAX.DECTREE('model=m, intable=noise, id=id, target=y, maxdepth=40, minsplit=20, minimprove=0')";

describe('pipes', () => {
  test('a slow reader gets all of a large result', async () => {
    const { child, finished } = startCli(manyRows);
    await once(child.stdout, 'data');
    child.stdout.pause();
    await setTimeout(500);
    child.stdout.resume();
    const { status, stdout } = await finished;
    expect([status, stdout.split('\r\n').length, stdout.slice(-8)]).toEqual([0, 300002, '299999\r\n']);
  });

  test('a reader that leaves ends the run quietly', async () => {
    const { child, finished } = startCli([...manyRows, '-c', "SELECT error('not reached')"]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await finished).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('Ctrl-C', () => {
  test('stops a long DECTREE and leaves no table behind', async () => {
    const db = ['--db', scratchFile('db.duckdb')];
    await runCli([...db, '-c', noiseTable(2_000_000)]);
    const { child, finished } = startCli([...db, '-c', 'SELECT 1', '-c', longTraining, '-c', 'CREATE TABLE z (a INT)']);
    await once(child.stdout, 'data');
    await setTimeout(500);
    child.kill('SIGINT');
    // Standard error is a pipe here, so no progress comes before the message.
    expect(await finished).toMatchObject({
      status: 130,
      stderr: expect.stringMatching(/^(notice: .*\n)*error CANCELLED /),
    });
    const { stdout } = await runCli([...db, '--format', 'json', '-c', 'SELECT table_name FROM duckdb_tables()']);
    expect(JSON.parse(stdout)).toEqual([{ table_name: 'noise' }]);
  });

  test("stops the engine's own statement", async () => {
    const { child, finished } = startCli(['-c', 'SELECT 1', '-c', 'SELECT max(hash(n)) FROM range(1e13::BIGINT) t(n)']);
    await once(child.stdout, 'data');
    await setTimeout(200);
    child.kill('SIGINT');
    expect(await finished).toMatchObject({ status: 130, stderr: expect.stringContaining('CANCELLED') });
  });

  test('does not wait for a reader that has stalled', async () => {
    const { child } = startCli(manyRows);
    await once(child.stdout, 'data');
    child.stdout.pause();
    await setTimeout(300);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
  });
});

describe.runIf(canOpenTerminal)('on a terminal', () => {
  test.each(['csv', 'json'])('%s is escaped', async (format) => {
    const screen = await runCliOnTerminal(['--format', format, '-c', 'SELECT chr(27) || chr(155) c']);
    expect(screen).toContain('\\u001b\\u009b');
  });

  test('a long call shows progress, and erases it before the result', async () => {
    // Sleeping while the rows are read makes the call long on any machine.
    const slowView = 'CREATE VIEW slow AS SELECT * FROM noise WHERE (SELECT sleep_ms(700)) IS NULL';
    const call = "CALL IDAX.DECTREE('model=m, intable=slow, id=id, target=y, minimprove=0')";
    const screen = await runCliOnTerminal(['-c', noiseTable(100), '-c', slowView, '-c', call]);
    expect(screen).toMatch(/DECTREE: .* \(\d+\.\d s\)/);
    expect(screen).toContain('\r\u001b[KNUMNODES');
  });
});
