import { onTestFinished } from 'vitest';
import { connect, runDueJobs } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';

/** A database that several connections can open: a URL or a file. */
export function sharedTarget({ db }) {
  return db.database?.url ?? scratchFile('jobs.duckdb');
}

/** A connection that is closed after the test. */
export async function connectFor(target, options) {
  const db = await connect(target, options);
  onTestFinished(() => db.close());
  return db;
}

/** Runs the due jobs once, and gives what the runner told. */
export async function runRound(target, options = {}) {
  const events = [];
  await runDueJobs({ open: () => connect(target), onEvent: (event) => events.push(event), ...options });
  return events;
}

export const summaryOf = (events) => events.map(({ job, kind }) => `${job} ${kind}`);

export async function submit(db, what, more = {}) {
  return (await db.jobs.submit({ what, ...more })).rows[0].JOB;
}
