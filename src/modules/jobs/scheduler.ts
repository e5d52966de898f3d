import type { StatementRunner } from '../../routine/module.js';
import { OutputBuffer } from '../output/buffer.js';
import type { Scheduler } from './runner.js';

const OUTPUT_BYTES = 2 ** 26;

export function schedulerFor(run: StatementRunner): Scheduler {
  return {
    agenda: (options) => run(options, async ({ engine }) => (await import('./agenda.js')).readAgenda(engine)),
    runIfDue: (job, options) =>
      run(options, async (context) => {
        // No client is there to switch it on, and the runner's log is the only place for a job's lines.
        context.session.stateOf(OutputBuffer).show({ on: true, bytes: OUTPUT_BYTES });
        return (await import('./run.js')).runIfDue(context, job);
      }),
  };
}
