import { beforeEach, expect, test, vi } from 'vitest';
import { connect, keepRunningJobs } from '../../dist/src/index.js';
import { failureOf, printedBy, rowsOf, TRANSACTIONAL, valueFrom } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';
import { connectFor, runRound, sharedTarget, submit, summaryOf } from './support.js';

const LOG = 'INSERT INTO log VALUES (1)';
const ENDLESS = `BEGIN ${LOG}; WHILE TRUE DO END WHILE; END`;

onEngines(TRANSACTIONAL, 'DBMS_JOB', (context) => {
  let target;
  let db;
  beforeEach(async () => {
    target = sharedTarget(context);
    db = context.db.database ? context.db : await connectFor(target);
    await db.query('CREATE TABLE log (n INTEGER)');
  });
  const logged = () => valueFrom(db, 'SELECT count(*) FROM log');
  const listed = (columns) => rowsOf(db, `SELECT ${columns} FROM SYSTOOLS.ADMIN_TASK_LIST AS l ORDER BY NAME`);
  const history = (columns = 'STATUS') =>
    rowsOf(db, `SELECT ${columns} FROM SYSTOOLS.ADMIN_TASK_STATUS ORDER BY NAME, INVOCATION`);
  const round = async () => summaryOf(await runRound(target));
  const untilLogged = () => vi.waitFor(async () => expect(await logged()).toBe(1), { timeout: 20_000 });

  test("SUBMIT numbers jobs from 1, and the views know them by Db2's names", async () => {
    const lines = await printedBy(
      db,
      `DECLARE jobid INTEGER;
       CALL DBMS_JOB.SUBMIT(jobid, 'CALL job_proc();', TO_DATE('30-DEC-60', 'DD-MON-YY'), 'SYSDATE + 1');
       say('JobID: ' || jobid);`,
    );
    expect(lines).toEqual(['JobID: 1']);
    expect((await db.query("CALL DBMS_JOB.SUBMIT(?, 'job_proc;', interval => 'SYSDATE + 7')")).rows).toEqual([
      { JOB: 2 },
    ]);
    expect(await listed('NAME, l.interval')).toEqual([
      ['DBMS_JOB_TASK_1', 'SYSDATE + 1'],
      ['DBMS_JOB_TASK_2', 'SYSDATE + 7'],
    ]);
    const byName =
      "SELECT NEXT_DATE, DBMS_JOB.ANY_INSTANCE FROM SYSTOOLS.ADMIN_TASK_LIST WHERE NAME LIKE DBMS_JOB.TASK_NAME_PREFIX || '1'";
    expect(await rowsOf(db, byName)).toEqual([['2060-12-30 00:00:00', 0]]);
  });

  test('a job without an interval runs once, and one that is not due waits', async () => {
    await submit(db, LOG);
    await submit(db, LOG, { next_date: new Date(Date.now() + 3_600_000) });
    expect([await round(), await round()]).toEqual([['1 completed'], []]);
    expect(await logged()).toBe(1);
    expect(await listed('NEXT_DATE IS NULL')).toEqual([[true], [false]]);
    expect(await history('NAME, STATUS, SQLSTATE, END_TIME >= BEGIN_TIME')).toEqual([
      ['DBMS_JOB_TASK_1', 'COMPLETE', '00000', true],
    ]);
  });

  test('the interval is evaluated just before the run', async () => {
    await submit(db, LOG, { interval: "TO_DATE('2060-01-01', 'YYYY-MM-DD') + (SELECT count(*) FROM log) DAYS" });
    await round();
    expect(await listed('NEXT_DATE')).toEqual([['2060-01-01 00:00:00']]);
    await db.jobs.run({ job: 1 });
    expect(await listed('NEXT_DATE')).toEqual([['2060-01-02 00:00:00']]);
  });

  test("a job runs in its submitter's schema, and its lines reach the runner", async () => {
    await db.query('CREATE SCHEMA sales; CREATE TABLE sales.log (n INTEGER); SET search_path = sales');
    await submit(db, `DBMS_OUTPUT.PUT_LINE('In ' || CURRENT SCHEMA); BEGIN ${LOG}; END;`);
    await db.query('RESET search_path');
    expect(await runRound(target)).toEqual([
      { kind: 'output', job: 1, text: 'In SALES' },
      { kind: 'completed', job: 1 },
    ]);
    await db.jobs.run({ job: 1 });
    expect([await logged(), await valueFrom(db, 'SELECT count(*) FROM sales.log')]).toEqual([0, 2]);
  });

  test('CHANGE keeps what is NULL, and WHAT, NEXT_DATE and INTERVAL replace one attribute', async () => {
    await submit(db, 'a', { next_date: '2060-01-01', interval: 'SYSDATE + 1' });
    const after = async (call) => {
      await db.query(`CALL DBMS_JOB.${call}`);
      return (await listed('WHAT, NEXT_DATE, l.interval'))[0].join();
    };
    expect(await after('CHANGE(1, NULL, NULL, NULL)')).toBe('a,2060-01-01 00:00:00,SYSDATE + 1');
    expect(await after("CHANGE(1, 'b', '2061-01-01-08.30.00.75', 'SYSDATE + 2')")).toBe(
      'b,2061-01-01 08:30:00,SYSDATE + 2',
    );
    expect(await after("WHAT(1, 'c')")).toBe('c,2061-01-01 08:30:00,SYSDATE + 2');
    expect(await after("NEXT_DATE(1, DATE '2062-01-01')")).toBe('c,2062-01-01 00:00:00,SYSDATE + 2');
    expect(await after('INTERVAL(1, NULL)')).toBe('c,2062-01-01 00:00:00,');
    expect((await failureOf(after("CHANGE(1, 'd')"))).sqlstate).toBe('42884');
  });

  test('a broken job is skipped, RUN runs it all the same, and success clears the mark', async () => {
    await submit(db, LOG, { interval: 'SYSDATE + 1' });
    await db.query('CALL DBMS_JOB.BROKEN(1, TRUE)');
    expect(await round()).toEqual([]);
    await db.query('CALL DBMS_JOB.RUN(1)');
    expect([await logged(), await listed('BROKEN')]).toEqual([1, [[false]]]);
    await db.query('CALL DBMS_JOB.BROKEN(1, TRUE); CALL DBMS_JOB.BROKEN(1, FALSE)');
    expect(await round()).toEqual(['1 completed']);
  });

  test('REMOVE keeps the history, numbers are not used again, and an unknown one is an error', async () => {
    expect((await failureOf(db.jobs.remove({ job: 1 }))).code).toBe('JOB_NOT_FOUND');
    await submit(db, 'DBMS_JOB.REMOVE(1)');
    expect(await round()).toEqual(['1 completed']);
    expect([await listed('NAME'), await history()]).toEqual([[], [['COMPLETE']]]);
    for (const call of ['REMOVE(1)', 'RUN(1)', "WHAT(1, 'p')", 'BROKEN(1, TRUE)', 'CHANGE(1, NULL, NULL, NULL)']) {
      expect(await failureOf(db.query(`CALL DBMS_JOB.${call}`))).toMatchObject({
        code: 'JOB_NOT_FOUND',
        sqlstate: '42704',
      });
    }
    expect(await submit(db, LOG)).toBe(2);
  });

  test('texts are checked at SUBMIT, or with no_parse at the first run', async () => {
    const refusals = [
      [{ what: `${LOG}; SELEC 1` }, '42601', 'what: '],
      [{ what: 'DBMS_STATS.GATHER_EVERYTHING' }, '42884', 'what: '],
      [{ what: ';' }, '22023', 'what: '],
      [{ what: 'x'.repeat(1025) }, '22001', 'what: '],
      [{ what: LOG, interval: "'weekly'" }, '22023', 'interval: Expected a timestamp'],
      [{ what: LOG, interval: 'SYSDATE; DROP TABLE log' }, '42601', 'interval: '],
      [{ what: LOG, next_date: '2031-02-30' }, '22023', 'next_date: '],
    ];
    for (const [inputs, sqlstate, words] of refusals) {
      expect(await failureOf(db.jobs.submit(inputs))).toMatchObject({
        sqlstate,
        message: expect.stringContaining(words),
      });
    }
    await submit(db, `${LOG}; SELEC 1`, { no_parse: true });
    await submit(db, LOG, { interval: 'SYSDATE +', no_parse: true });
    expect([await round(), await round()]).toEqual([['1 failed', '2 failed'], []]);
    expect([await history('SQLSTATE'), await logged()]).toEqual([[['42601'], ['42601']], 0]);
  });

  test('failures are recorded and retried with doubling delays, and the 16th breaks the job', async () => {
    await submit(db, 'DELETE FROM absent');
    const delays = [];
    for (let failures = 1; failures <= 16; failures++) {
      expect(await listed('BROKEN')).toEqual([[false]]);
      expect((await failureOf(db.jobs.run({ job: 1 }))).sqlstate).toBe('42P01');
      const [[next]] = await listed('NEXT_DATE');
      const [ended] = (await history('END_TIME')).at(-1);
      delays.push(Math.round((Date.parse(`${next}Z`) - Date.parse(`${ended}Z`)) / 60_000));
    }
    expect(delays.slice(0, 6)).toEqual([1, 2, 4, 8, 16, 32]);
    expect(await listed('BROKEN, FAILURES')).toEqual([[true, 16]]);
    expect((await history('STATUS, MESSAGE'))[15]).toEqual(['FAILED', expect.stringContaining('absent')]);
    await db.query('CREATE TABLE absent (n INTEGER); CALL DBMS_JOB.RUN(1)');
    expect(await listed('BROKEN, FAILURES')).toEqual([[false, 0]]);
  });

  test('a job that leaves a transaction open or runs itself fails, and the next one runs', async () => {
    await submit(db, `BEGIN TRANSACTION; ${LOG}`);
    await submit(db, `BEGIN TRANSACTION; ${LOG}; SELECT CAST('x' || n AS INTEGER) FROM log`);
    await submit(db, 'DBMS_JOB.RUN(3)');
    await submit(db, LOG);
    expect(await round()).toEqual(['1 failed', '2 failed', '3 failed', '4 completed']);
    expect([(await history('SQLSTATE')).flat(), await logged()]).toEqual([['25001', '22P02', '55006', '00000'], 1]);
  });

  test('the first two SUBMITs may race, and clients in other time zones agree on what is due', async () => {
    const clients = [await connectFor(target), await connectFor(target)];
    await clients[0].query("SET TimeZone = 'Pacific/Kiritimati'");
    await clients[1].query("SET TimeZone = 'Pacific/Pago_Pago'");
    const dates = ['SYSDATE', 'SYSDATE + 1 HOUR'];
    const submitted = await Promise.all(
      clients.map((client, at) => valueFrom(client, `CALL DBMS_JOB.SUBMIT(?, '${LOG}', ${dates[at]})`)),
    );
    expect(await round()).toEqual([`${submitted[0]} completed`]);
  });

  test('a rollback takes a SUBMIT back', async () => {
    await db.query(`BEGIN; CALL DBMS_JOB.SUBMIT(?, '${LOG}'); ROLLBACK`);
    expect(await round()).toEqual([]);
  });

  test('of several runners, exactly one takes each run', async () => {
    for (let n = 1; n <= 4; n++) await submit(db, `INSERT INTO log VALUES (${n})`, { interval: 'SYSDATE + 1' });
    const rounds = await Promise.all([round(), round(), round()]);
    expect(rounds.flat().sort()).toEqual([1, 2, 3, 4].map((job) => `${job} completed`));
    expect(await rowsOf(db, 'SELECT n FROM log ORDER BY n')).toEqual([[1], [2], [3], [4]]);
  });

  test('runs of a job never overlap, and stopping the runner cancels its job', async () => {
    await submit(db, ENDLESS, { interval: 'SYSDATE + 1' });
    const stop = new AbortController();
    const running = keepRunningJobs({ open: () => connect(target), signal: stop.signal });
    await untilLogged();
    await db.query('CALL DBMS_JOB.NEXT_DATE(1, SYSDATE)');
    expect([await round(), await history()]).toEqual([[], [['RUNNING']]]);
    stop.abort();
    await running;
    expect(await history('STATUS, SQLSTATE')).toEqual([['FAILED', '57014']]);
  });
});

onEngines(['clickhouse'], 'DBMS_JOB', (context) => {
  test('is refused, with a way out', async () => {
    expect(await failureOf(submit(context.db, 'SELECT 1'))).toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringContaining('cron'),
    });
  });
});
