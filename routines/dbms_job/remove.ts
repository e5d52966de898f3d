import { defineProcedure } from '../../src/routine/procedure.js';
import { changes, slots } from './slots.js';

export const remove = defineProcedure({
  name: 'REMOVE',
  summary: 'Deletes a job. Its history stays, and so does anything that it calls.',
  example: '1',
  signature: { job: slots.job },
  run: async ({ job }, context) => (await changes()).removeJob(context, job),
});
