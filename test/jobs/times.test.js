import { expect, test } from 'vitest';
import { openEngine } from '../../dist/src/engines/registry.js';
import { instant, secondsOf } from '../../dist/src/modules/jobs/times.js';
import { failureOf, rowsOf, TRANSACTIONAL, valueFrom } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';
import { connectFor, runRound, sharedTarget, submit, summaryOf } from './support.js';

onEngines(TRANSACTIONAL, "a job's times", (context) => {
  // Berlin's clocks go back at 01:00 UTC on 27 October 2030, and forward at 01:00 UTC on 31 March.
  test('are right around a change of the clocks', async () => {
    const engine = await openEngine(context.db.database?.url ?? ':memory:', {});
    await engine.execute("SET TimeZone = 'Europe/Berlin'");
    const cases = [
      ['10-27 00:30', 'SYSDATE + 5 MINUTES', '10-27 02:35', 5],
      ['10-27 00:57', 'SYSDATE + 5 MINUTES', '10-27 03:02', 5],
      ['10-27 01:30', 'SYSDATE + 5 MINUTES', '10-27 02:35', 5],
      ['10-27 00:30', 'SYSDATE', '10-27 02:30', 0],
      ['10-27 00:30', 'a_variable', '10-27 02:35', 5],
      ['10-27 01:30', 'a_variable', '10-27 02:35', 5],
      ['10-27 00:30', 'TRUNC(SYSDATE) + 3 HOURS', '10-27 03:00', 90],
      ['10-26 10:00', 'SYSDATE + 1', '10-27 12:00', 25 * 60],
      ['03-31 00:30', 'SYSDATE + 2 HOURS', '03-31 03:30', 120],
      ['03-30 11:00', 'SYSDATE + 1', '03-31 12:00', 23 * 60],
    ];
    const found = [];
    for (const [utc, expression, local] of cases) {
      const now = `CAST('2030-${utc}:00+00' AS TIMESTAMPTZ)`;
      const due = instant({ dialect: engine.dialect, jobs: () => ({ now }) }, `2030-${local}:00`, expression);
      const [[seconds]] = await engine.query(`SELECT ${secondsOf(due)} - ${secondsOf(now)}`);
      found.push([utc, expression, local, seconds / 60]);
    }
    await engine.close();
    expect(found).toEqual(cases);
  });

  test('an interval that gives a past time is refused, and a stored one fails and waits', async () => {
    const target = sharedTarget(context);
    const db = context.db.database ? context.db : await connectFor(target);
    const interval = 'TRUNC(SYSDATE)';
    expect((await failureOf(submit(db, 'SELECT 1', { interval }))).message).toMatch(/interval: .* not in the future/);
    const job = await submit(db, 'SELECT 1', { interval, no_parse: true });
    expect((await failureOf(db.jobs.interval({ job, interval: 'SYSDATE - 1' }))).code).toBe('INVALID_PARAMETER');
    expect(summaryOf(await runRound(target))).toEqual(['1 failed']);
    expect(await runRound(target)).toEqual([]);
    expect(await rowsOf(db, 'SELECT FAILURES FROM SYSTOOLS.ADMIN_TASK_LIST')).toEqual([[1]]);
  });
});

onEngines(['postgres'], 'SYSDATE + 5 MINUTES', (context) => {
  test.each([2, 30])('is five minutes away when summer time ends in %i minutes', async (minutes) => {
    const { db } = context;
    // A POSIX zone can end its summer time whenever we like. It counts days from 0, and hours in summer time.
    const end = new Date(Date.now() + (60 + minutes) * 60_000);
    const day = Math.floor((end - Date.UTC(end.getUTCFullYear(), 0)) / 86_400_000);
    await db.query(`SET TimeZone = 'WIN0SUM,${(day + 180) % 365},${day}/${end.toISOString().slice(11, 19)}'`);
    const minutesAway = () =>
      valueFrom(db, 'SELECT round(EXTRACT(epoch FROM next_date - now()) / 60) FROM systools.espalier_jobs');
    await db.query("CALL DBMS_JOB.SUBMIT(?, 'SELECT 1', SYSDATE + 5 MINUTES, 'SYSDATE + 5 MINUTES')");
    expect(await minutesAway()).toBe(5);
    await db.query('CALL DBMS_JOB.RUN(1)');
    expect(await minutesAway()).toBe(5);
  });
});
