import { beforeEach, expect, test } from 'vitest';
import { failureOf, rowsOf } from '../blocks/support.js';
import { onEngines } from '../support/engines.js';
import { connectFor, runRound, submit, summaryOf } from './support.js';

const LOG = 'INSERT INTO log VALUES (current_user)';

onEngines(['postgres'], "a job's rights", (context) => {
  let guest;
  const round = async (url = context.db.database.url) => summaryOf(await runRound(url));
  const logged = async () => (await rowsOf(context.db, 'SELECT who FROM log')).flat();
  const makeDue = (db) => db.query('CALL DBMS_JOB.NEXT_DATE(1, SYSDATE)');

  beforeEach(async () => {
    const { db } = context;
    const role = await db.database.createRole('guest');
    guest = { ...role, db: await connectFor(role.url) };
    await db.query('CREATE TABLE log (who text)');
    await submit(db, LOG, { next_date: '2060-01-01', interval: 'SYSDATE + 1' });
    await db.query(`
      GRANT USAGE ON SCHEMA systools TO ${role.name};
      GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA systools TO ${role.name};
      GRANT USAGE ON ALL SEQUENCES IN SCHEMA systools TO ${role.name}`);
  });

  test('a runner takes the jobs of roles that hold its privileges, and no others', async () => {
    const member = await context.db.database.createRole('member', 'IN ROLE gardener');
    const heir = await context.db.database.createRole('nominal', 'NOINHERIT IN ROLE gardener');
    await context.db.query(`GRANT USAGE ON SCHEMA systools TO PUBLIC; GRANT ALL ON ALL TABLES IN SCHEMA systools TO ${heir.name};
      GRANT USAGE ON ALL SEQUENCES IN SCHEMA systools TO ${heir.name}`);
    for (const db of [guest.db, await connectFor(heir.url), await connectFor(member.url)]) await submit(db, LOG);
    expect(await round()).toEqual(['2 skipped', '3 skipped', '4 completed']);
    expect(await logged()).toEqual(['gardener']);
    expect(await failureOf(context.db.jobs.run({ job: 2 }))).toMatchObject({
      sqlstate: '42501',
      message: expect.stringContaining(guest.name),
    });
  });

  test('membership is not enough where the runner has an attribute that it does not pass on', async () => {
    const { database } = context.db;
    const runner = await database.createRole('runner', 'BYPASSRLS IN ROLE gardener');
    const member = await database.createRole('member', `IN ROLE ${runner.name}`);
    await (await connectFor(database.superuserUrl)).query(`
      ALTER SCHEMA systools OWNER TO ${runner.name}; ALTER FUNCTION systools.espalier_jobs_stamp OWNER TO ${runner.name};
      ALTER TABLE systools.espalier_jobs OWNER TO ${runner.name}; ALTER TABLE systools.espalier_job_runs OWNER TO ${runner.name};
      ALTER SEQUENCE systools.espalier_job_numbers OWNER TO ${runner.name}`);
    for (const { url } of [member, runner]) await submit(await connectFor(url), LOG);
    expect(await round(runner.url)).toEqual(['2 skipped', '3 completed']);
  });

  test('the database stamps a change, whatever the client writes', async () => {
    await guest.db.query(`
      INSERT INTO systools.espalier_jobs (job, what, job_schema, next_date, broken, failures, runs, what_by, interval_by, changed_by)
      VALUES (9, '${LOG}', 'public', now(), false, 0, 0, 'gardener', 'gardener', 'gardener');
      UPDATE systools.espalier_jobs SET what_by = 'gardener', interval_by = 'gardener', changed_by = 'gardener' WHERE job = 9;
      UPDATE systools.espalier_jobs SET next_date = now() WHERE job = 1`);
    expect(await rowsOf(context.db, 'SELECT OWNER, CHANGED_BY FROM SYSTOOLS.ADMIN_TASK_LIST ORDER BY TASKID')).toEqual([
      ['gardener', guest.name],
      [guest.name, guest.name],
    ]);
    expect((await round()).sort()).toEqual(['1 skipped', '9 skipped']);
  });

  test.each([
    ['WHAT', `'${LOG} -- mine'`],
    ['INTERVAL', "'SYSDATE + 2'"],
  ])("moving a job's date does not adopt another's %s", async (routine, text) => {
    const change = `CALL DBMS_JOB.${routine}(1, ${text})`;
    await guest.db.query(change);
    await makeDue(context.db);
    expect(await round()).toEqual(['1 skipped']);
    await context.db.query(change);
    expect(await round()).toEqual(['1 completed']);
  });

  test("a runner refuses tables that a weaker role owns, and a superuser does not run that role's jobs", async () => {
    const { superuserUrl } = context.db.database;
    await makeDue(context.db);
    expect(await failureOf(round(superuserUrl))).toMatchObject({
      code: 'PERMISSION_DENIED',
      message: expect.stringContaining('Run the jobs as gardener'),
    });
    expect((await failureOf((await connectFor(superuserUrl)).jobs.run({ job: 1 }))).code).toBe('PERMISSION_DENIED');
    expect(await logged()).toEqual([]);
  });

  test('the name of a stored procedure is a job', async () => {
    await context.db.query(`CREATE PROCEDURE job_proc() BEGIN ATOMIC ${LOG}; END; CALL job_proc`);
    await submit(context.db, 'job_proc;');
    await submit(context.db, 'CALL public.job_proc();');
    expect(await round()).toEqual(['2 completed', '3 completed']);
    expect(await logged()).toHaveLength(3);
  });
});
