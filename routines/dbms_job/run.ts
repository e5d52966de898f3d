import { defineProcedure } from '../../src/routine/procedure.js';
import { slots } from './slots.js';

export const run = defineProcedure({
  name: 'RUN',
  summary: 'Runs a job now, on this connection, even if it is broken. Success takes the mark off.',
  example: '1',
  signature: { job: slots.job },
  transactions: 'own',
  run: async ({ job }, context) => (await import('../../src/modules/jobs/run.js')).runNow(context, job),
});
