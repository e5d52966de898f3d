import { existsSync, mkdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { connect, runDueJobs } from '../../dist/src/index.js';
import { rowsOf, TRANSACTIONAL } from '../blocks/support.js';
import { runCli, scratchFile, startCli } from '../support/cli.js';
import { onEngines } from '../support/engines.js';
import { sharedTarget, submit } from './support.js';

const PATIENCE = { timeout: 30_000, interval: 50 };

/** Holds the database only for `work`, and waits while a runner has the file. */
async function briefly(target, work) {
  const db = await vi.waitFor(() => connect(target), PATIENCE);
  return work(db).finally(() => db.close());
}

/** Starts a runner, and gives a way to wait for something on its standard error. */
function startRunner(...args) {
  const runner = startCli(['jobs', ...args]);
  let log = '';
  runner.child.stderr.on('data', (text) => {
    log += text;
  });
  return { ...runner, logs: (text) => vi.waitFor(() => expect(log).toContain(text), PATIENCE) };
}

onEngines(TRANSACTIONAL, 'espalier jobs', (context) => {
  test('--once runs what is due, and exits 1 if a job failed', async () => {
    const target = sharedTarget(context);
    await briefly(target, async (db) => {
      await submit(db, 'DELETE FROM absent');
      await submit(db, "DBMS_OUTPUT.PUT_LINE('done')");
    });
    const first = await runCli(['jobs', '--once', '--db', target]);
    expect(first).toMatchObject({
      status: 1,
      stdout: 'done\n',
      stderr: expect.stringMatching(/job 1: error .*42P01.*job 2 completed/s),
    });
    expect(await runCli(['jobs', '--once', '--db', target])).toEqual({ status: 0, stdout: '', stderr: '' });
  });

  test.each([
    [1, false],
    [2, true],
  ])('a signal after the first of %i jobs has committed is an interruption: %s', async (jobs, interrupted) => {
    const target = sharedTarget(context);
    await briefly(target, async (db) => {
      for (let job = 0; job < jobs; job++) await submit(db, 'SELECT 1');
    });
    const stop = new AbortController();
    const onEvent = ({ kind }) => kind === 'completed' && stop.abort();
    const summary = await runDueJobs({ open: () => connect(target), signal: stop.signal, onEvent });
    expect(summary).toMatchObject({ completed: 1, failed: 0, interrupted });
  });

  test('a runner takes a job that is submitted later, and one that is killed leaves a failed run to try again', async () => {
    const target = sharedTarget(context);
    await briefly(target, (db) => db.query('CREATE TABLE t (n INTEGER)'));
    const runner = startRunner('--db', target);
    await runner.logs('running jobs');
    const endless = 'BEGIN FOR r AS SELECT * FROM range_of_101 DO SELECT 1; END FOR; WHILE TRUE DO END WHILE; END';
    await briefly(target, async (db) => {
      await db.query('CREATE TABLE range_of_101 AS SELECT * FROM generate_series(1, 101)');
      await submit(db, endless);
    });
    // The notice about dropped result sets shows that the job is under way.
    await runner.logs('job 1 notice');
    if (context.db.database) expect((await runCli(['jobs', '--once', '--db', target])).stderr).toBe('');
    runner.child.kill('SIGKILL');
    await runner.finished;

    await vi.waitFor(
      async () => expect((await runCli(['jobs', '--once', '--db', target])).stderr).toContain('The runner stopped'),
      PATIENCE,
    );
    const state =
      'SELECT STATUS, FAILURES, NEXT_DATE > SYSDATE FROM SYSTOOLS.ADMIN_TASK_STATUS JOIN SYSTOOLS.ADMIN_TASK_LIST USING (NAME)';
    expect(await briefly(target, (db) => rowsOf(db, state))).toEqual([['FAILED', 1, true]]);
  });
});

onEngines(['duckdb'], 'espalier jobs', () => {
  test('waits while another process has the file, and ends on SIGTERM', async () => {
    const file = scratchFile('jobs.duckdb');
    const runner = await briefly(file, async (db) => {
      await submit(db, 'SELECT 1');
      const started = startRunner('--db', file);
      await started.logs(`(PID ${process.pid})`);
      return started;
    });
    await runner.logs('running jobs');
    runner.child.kill('SIGTERM');
    expect(await runner.finished).toMatchObject({ status: 0, stderr: expect.stringContaining('job 1 completed') });
  });

  test('jobs reach files only under --allow-files', async () => {
    const [file, folder, outside] = ['jobs.duckdb', 'exports', 'outside.csv'].map((name) => scratchFile(name));
    mkdirSync(folder);
    const paths = [`${folder}/inside.csv`, outside];
    const writtenWith = async (...args) => {
      await briefly(file, async (db) => {
        for (const path of paths) await submit(db, `COPY (SELECT 1) TO '${path}'`);
      });
      expect((await runCli(['jobs', '--once', '--db', file, ...args])).status).toBe(1);
      return paths.map((path) => existsSync(path));
    };
    expect(await writtenWith()).toEqual([false, false]);
    expect(await writtenWith('--allow-files', folder)).toEqual([true, false]);
  });

  test('needs a database that exists', async () => {
    const file = scratchFile('mistyped.duckdb');
    expect((await runCli(['jobs', '--once'])).status).toBe(2);
    expect(await runCli(['jobs', '--db', file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('There is no file'),
    });
    expect(existsSync(file)).toBe(false);
  });
});
