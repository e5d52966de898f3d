import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import { bigint, boolean } from '../../src/routine/sql-types.js';
import { changes, dateOrNow, slots } from './slots.js';

export const submit = defineProcedure({
  name: 'SUBMIT',
  summary: 'Stores a job. Without an interval it runs once.',
  example: "?, 'DBMS_STATS.GATHER_SCHEMA_STATS(CURRENT SCHEMA)', SYSDATE, 'SYSDATE + 1'",
  signature: {
    job: output(bigint, 'The number of the new job.'),
    what: slots.what.notNull(),
    next_date: dateOrNow,
    interval: slots.interval,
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
