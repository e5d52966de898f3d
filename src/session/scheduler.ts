import type { Scheduler } from '../modules/jobs/runner.js';
import { contextFor } from './invoke.js';
import type { Session } from './session.js';

const OUTPUT_BYTES = 2 ** 26;

export function schedulerFor(session: Session): Scheduler {
  return {
    agenda: (options) =>
      session.inTurn(options, async () => (await import('../modules/jobs/agenda.js')).readAgenda(session.engine)),
    runIfDue: (job, options) =>
      session.inTurn(options, () =>
        session.asStatement(options, async () => {
          const context = { ...contextFor(session, 'DBMS_JOB', options), interpreter: session.interpreterFor(options) };
          // No client is there to switch it on, and the runner's log is the only place for a job's lines.
          session.state.output.show({ on: true, bytes: OUTPUT_BYTES });
          return (await import('../modules/jobs/run.js')).runIfDue(context, job);
        }),
      ),
  };
}
