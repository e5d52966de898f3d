// The bookkeeping at the start and the end of a run. Call each within a transaction.
import type { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import type { Job } from './agenda.js';
import { JOBS, RUNS } from './store.js';

const MOST_FAILURES = 16;
const RUNS_KEPT = 1000;

/** False if another runner was first. */
export async function beginRun(engine: Engine, { job, runs }: Job, token: number): Promise<boolean> {
  const taken = await engine.query(
    `UPDATE ${JOBS} SET runs = runs + 1, token = ${token} WHERE job = ${job} AND runs = ${runs} RETURNING job`,
  );
  if (taken.length === 0) return false;
  await engine.query(`DELETE FROM ${RUNS} WHERE job = ${job} AND invocation <= ${runs + 1 - RUNS_KEPT}`);
  await engine.query(
    `INSERT INTO ${RUNS} (job, invocation, status, begin_time) VALUES (${job}, ${runs + 1}, 'RUNNING', ${engine.jobs().now})`,
  );
  return true;
}

/**
 * A failed run is tried again after 1, 2, 4 and so on minutes, unless the job's own next date comes sooner.
 * The job may have changed or removed itself in the meantime, and what it did stands.
 */
export async function endRun(
  engine: Engine,
  { job, broken, failures, runs }: Job,
  failure?: EspalierError,
  isPartial = false,
): Promise<void> {
  const { dialect } = engine;
  const { now } = engine.jobs();
  const retry = `date_trunc('second', ${now}) + INTERVAL '${2 ** Math.min(failures, MOST_FAILURES)} minutes'`;
  const consequences =
    failure && !isPartial
      ? `failures = failures + 1, broken = broken OR failures + 1 >= ${MOST_FAILURES}, next_date = least(next_date, ${retry})`
      : `failures = 0${broken ? ', broken = false' : ''}`;
  await engine.query(`UPDATE ${JOBS} SET token = NULL, ${consequences} WHERE job = ${job}`);
  const result = failure
    ? `status = 'FAILED', sqlstate = ${dialect.text(failure.sqlstate)}, message = ${dialect.text(failure.message.replaceAll('\0', ''))}`
    : "status = 'COMPLETE', sqlstate = '00000'";
  await engine.query(`UPDATE ${RUNS} SET end_time = ${now}, ${result} WHERE job = ${job} AND invocation = ${runs}`);
}
