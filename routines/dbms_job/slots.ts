import { input } from '../../src/routine/signature.js';
import { bigint, timestamp, varchar } from '../../src/routine/sql-types.js';

export const slots = {
  job: input(bigint, 'The number of the job.').notNull(),
  what: input(varchar(1024), 'What to run: statements, a block or the name of a procedure.'),
  next_date: input(timestamp, 'When to run it next.'),
  interval: input(varchar(1024), "An expression that gives the next date just before each run, such as 'SYSDATE + 7'."),
};

/** For a date that may be left out. */
export const dateOrNow = input(timestamp, 'When to run it next. The default is SYSDATE.');

export const changes = () => import('../../src/modules/jobs/changes.js');
