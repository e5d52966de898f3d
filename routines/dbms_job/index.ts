import { INTEGER, VARCHAR } from '../../src/engines/types.js';
import type { JobAttributes, JobContext } from '../../src/modules/jobs/changes.js';
import { schedulerFor } from '../../src/modules/jobs/runner.js';
import { TASK_NAME_PREFIX } from '../../src/modules/systools.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { bigint, boolean, timestamp, varchar } from '../../src/routine/sql-types.js';

const shared = {
  job: input(bigint, 'The number of the job.').notNull(),
  what: input(varchar(1024), 'What to run: statements, a block or the name of a procedure.'),
  next_date: input(timestamp, 'When to run it next.'),
  interval: input(
    varchar(1024),
    "An expression that gives the next date just before each run, such as 'SYSDATE + 7', or a cron expression.",
  ),
};

/** For a date that may be left out. */
const dateOrNow = input(timestamp, 'When to run it next. The default is SYSDATE.');

const changes = () => import('../../src/modules/jobs/changes.js');

const submit = defineProcedure({
  name: 'SUBMIT',
  summary: 'Stores a job. Without an interval it runs once.',
  example: "?, 'DBMS_STATS.GATHER_SCHEMA_STATS(CURRENT SCHEMA)', SYSDATE, 'SYSDATE + 1'",
  signature: {
    job: output(bigint, 'The number of the new job.'),
    what: shared.what.notNull(),
    next_date: dateOrNow,
    interval: shared.interval,
    no_parse: input(boolean, 'Leaves the check of what and interval to the first run.').default(false),
  },
  async run({ what, next_date, interval, no_parse }, context) {
    return {
      job: await (await changes()).submitJob(
        context,
        { what, nextDate: next_date, interval, broken: false },
        !no_parse,
      ),
    };
  },
});

async function alter(context: JobContext, number: number, attributes: JobAttributes): Promise<void> {
  await (await changes()).alterJob(context, number, attributes);
}

const change = defineProcedure({
  name: 'CHANGE',
  summary: "Replaces a job's attributes. NULL keeps one as it is.",
  example: "1, NULL, SYSDATE + 5 MINUTES, 'SYSDATE + 7'",
  signature: {
    job: shared.job,
    what: shared.what.required(),
    next_date: shared.next_date.required(),
    interval: shared.interval.required(),
  },
  run: ({ job, what, next_date, interval }, context) =>
    alter(context, job, { what: what ?? undefined, nextDate: next_date ?? undefined, interval: interval ?? undefined }),
});

const what = defineProcedure({
  name: 'WHAT',
  summary: 'Replaces what a job runs.',
  example: "1, 'UPDATE STATISTICS ON ALL CLASSES'",
  signature: { job: shared.job, what: shared.what.notNull() },
  run: ({ job, what }, context) => alter(context, job, { what }),
});

const nextDate = defineProcedure({
  name: 'NEXT_DATE',
  summary: "Moves a job's next run.",
  example: '1, TRUNC(SYSDATE) + 1',
  signature: { job: shared.job, next_date: shared.next_date.notNull() },
  run: ({ job, next_date }, context) => alter(context, job, { nextDate: next_date }),
});

const interval = defineProcedure({
  name: 'INTERVAL',
  summary: "Replaces a job's interval. With NULL its next run is its last.",
  example: "1, 'SYSDATE + 1/24'",
  signature: { job: shared.job, interval: shared.interval.required() },
  run: ({ job, interval }, context) => alter(context, job, { interval }),
});

const broken = defineProcedure({
  name: 'BROKEN',
  summary: 'Marks a job as broken, so that runners skip it, or takes the mark off.',
  example: '1, TRUE',
  signature: {
    job: shared.job,
    broken: input(boolean, 'Whether the job is to be skipped.').notNull(),
    next_date: dateOrNow,
  },
  run: ({ job, broken, next_date }, context) => alter(context, job, { broken, nextDate: next_date }),
});

const run = defineProcedure({
  name: 'RUN',
  summary: 'Runs a job now, on this connection, even if it is broken. Success takes the mark off.',
  example: '1',
  signature: { job: shared.job },
  transactions: 'own',
  run: async ({ job }, context) => (await import('../../src/modules/jobs/run.js')).runNow(context, job),
});

const remove = defineProcedure({
  name: 'REMOVE',
  summary: 'Deletes a job. Its history stays, and so does anything that it calls.',
  example: '1',
  signature: { job: shared.job },
  run: async ({ job }, context) => (await changes()).removeJob(context, job),
});

export const dbmsJob = defineModule({
  name: 'DBMS_JOB',
  property: 'jobs',
  routines: [submit, change, what, nextDate, interval, broken, run, remove],
  constants: {
    TASK_NAME_PREFIX: { value: TASK_NAME_PREFIX, type: VARCHAR },
    ANY_INSTANCE: { value: 0, type: INTEGER },
  },
  api: (run) => ({
    /** What `runDueJobs` and `keepRunningJobs` work with. */
    scheduler: schedulerFor(run),
  }),
});
