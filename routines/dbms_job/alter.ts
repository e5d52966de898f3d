import type { Attributes, JobWork } from '../../src/modules/jobs/changes.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { boolean } from '../../src/routine/sql-types.js';
import { changes, dateOrNow, slots } from './slots.js';

const { job } = slots;

async function alter(work: JobWork, number: number, attributes: Attributes): Promise<void> {
  await (await changes()).alterJob(work, number, attributes);
}

export const change = defineProcedure({
  name: 'CHANGE',
  summary: "Replaces a job's attributes. NULL keeps one as it is.",
  example: "1, NULL, SYSDATE + 5 MINUTES, 'SYSDATE + 7'",
  signature: {
    job,
    what: slots.what.required(),
    next_date: slots.next_date.required(),
    interval: slots.interval.required(),
  },
  run: ({ job, what, next_date, interval }, context) =>
    alter(context, job, { what: what ?? undefined, nextDate: next_date ?? undefined, interval: interval ?? undefined }),
});

export const what = defineProcedure({
  name: 'WHAT',
  summary: 'Replaces what a job runs.',
  example: "1, 'UPDATE STATISTICS ON ALL CLASSES'",
  signature: { job, what: slots.what.notNull() },
  run: ({ job, what }, context) => alter(context, job, { what }),
});

export const nextDate = defineProcedure({
  name: 'NEXT_DATE',
  summary: "Moves a job's next run.",
  example: '1, TRUNC(SYSDATE) + 1',
  signature: { job, next_date: slots.next_date.notNull() },
  run: ({ job, next_date }, context) => alter(context, job, { nextDate: next_date }),
});

export const interval = defineProcedure({
  name: 'INTERVAL',
  summary: "Replaces a job's interval. With NULL its next run is its last.",
  example: "1, 'SYSDATE + 1/24'",
  signature: { job, interval: slots.interval.required() },
  run: ({ job, interval }, context) => alter(context, job, { interval }),
});

export const broken = defineProcedure({
  name: 'BROKEN',
  summary: 'Marks a job as broken, so that runners skip it, or takes the mark off.',
  example: '1, TRUE',
  signature: { job, broken: input(boolean, 'Whether the job is to be skipped.').notNull(), next_date: dateOrNow },
  run: ({ job, broken, next_date }, context) => alter(context, job, { broken, nextDate: next_date }),
});
