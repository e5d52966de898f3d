import { INTEGER, VARCHAR } from '../../src/engines/types.js';
import { schedulerFor } from '../../src/modules/jobs/scheduler.js';
import { TASK_NAME_PREFIX } from '../../src/modules/jobs/systools.js';
import { defineModule } from '../../src/routine/module.js';
import { broken, change, interval, nextDate, what } from './alter.js';
import { remove } from './remove.js';
import { run } from './run.js';
import { submit } from './submit.js';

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
