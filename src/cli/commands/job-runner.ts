import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { addAllowanceOptions, addCommonOptions, optionsOf } from '../options.js';
import type { JobsOptions } from '../run-jobs.js';

export function addJobsCommand(program: Command): void {
  addAllowanceOptions(addCommonOptions(program.command('jobs')))
    .description('run the jobs of DBMS_JOB as they fall due, until stopped')
    .option('--once', 'run the jobs that are due now, and exit with status 1 if one fails')
    .action(async (_, command: Command) => {
      const options = optionsOf<JobsOptions>(command);
      const complaint = complaintAbout(options);
      if (complaint) command.error(`error: ${complaint}`);
      process.exitCode = await (await import('../run-jobs.js')).runJobs(options);
    });
}

function complaintAbout({ db }: JobsOptions): string | undefined {
  if (db === undefined || db === ':memory:') return 'jobs needs --db with a DuckDB file or a postgres:// URL.';
  if (db.includes('://')) return undefined;
  // Opening it would make an empty database, and a mistyped name in a crontab would go unnoticed.
  return existsSync(db) ? undefined : `There is no file ${db}.`;
}
