// The tables behind DBMS_JOB, and Db2's two views of them.
import { EspalierError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';
import { BIGINT, BOOLEAN, INTEGER, TIMESTAMPTZ, VARCHAR } from '../../engines/types.js';
import { createSystools, definitionsOf, isInSystools, SYSTOOLS, TASK_NAME_PREFIX } from '../systools.js';

const JOBS_NAME = 'espalier_jobs';
export const JOBS = `${SYSTOOLS}.${JOBS_NAME}`;
export const RUNS = `${SYSTOOLS}.espalier_job_runs`;
export const JOB_NUMBERS = `${SYSTOOLS}.espalier_job_numbers`;

const JOB_LAYOUT = {
  job: BIGINT,
  what: VARCHAR,
  /** The `interval`, which is a keyword. */
  every: VARCHAR,
  job_schema: VARCHAR,
  /** NULL when no run is planned. */
  next_date: TIMESTAMPTZ,
  broken: BOOLEAN,
  /** In a row. */
  failures: INTEGER,
  runs: BIGINT,
  /** Set during a run. The runner holds a lock on it, so a token without a lock is that of a runner that died. */
  token: BIGINT,
  what_by: VARCHAR,
  interval_by: VARCHAR,
  changed_by: VARCHAR,
};

const RUN_LAYOUT = {
  job: BIGINT,
  invocation: BIGINT,
  status: VARCHAR,
  begin_time: TIMESTAMPTZ,
  end_time: TIMESTAMPTZ,
  sqlstate: VARCHAR,
  message: VARCHAR,
};

const NAMES = `'${TASK_NAME_PREFIX}' || job AS NAME, job AS TASKID`;
const local = (column: string): string => `CAST(${column} AS TIMESTAMP) AS ${column.toUpperCase()}`;

/** It also fails on an engine that cannot have jobs. */
export async function hasJobStore(engine: Engine): Promise<boolean> {
  engine.jobs();
  return isInSystools(engine, JOBS_NAME);
}

export async function ensureJobStore(engine: Engine): Promise<void> {
  if (await hasJobStore(engine)) return;
  const { dialect } = engine;
  await createSystools(engine);
  await engine.query(`CREATE SEQUENCE ${JOB_NUMBERS}`);
  await engine.query(`CREATE TABLE ${JOBS} (${definitionsOf(engine, JOB_LAYOUT)}, PRIMARY KEY (job))`);
  await engine.query(`CREATE TABLE ${RUNS} (${definitionsOf(engine, RUN_LAYOUT)})`);
  await engine.jobs().stampChanges(JOBS);
  await engine.query(`
    CREATE VIEW ${SYSTOOLS}.ADMIN_TASK_LIST AS
    SELECT ${NAMES}, what AS WHAT, ${local('next_date')}, every AS ${dialect.identifier(dialect.fold('INTERVAL'))},
      broken AS BROKEN, failures AS FAILURES, job_schema AS JOB_SCHEMA, what_by AS OWNER, changed_by AS CHANGED_BY
    FROM ${JOBS}`);
  await engine.query(`
    CREATE VIEW ${SYSTOOLS}.ADMIN_TASK_STATUS AS
    SELECT ${NAMES}, invocation AS INVOCATION, status AS STATUS, ${local('begin_time')}, ${local('end_time')},
      sqlstate AS SQLSTATE, message AS MESSAGE
    FROM ${RUNS}`);
}

/** Runs an UPDATE or DELETE, given up to its WHERE, on one job that must exist. */
export async function changeJob(engine: Engine, job: number, change: string): Promise<void> {
  const rows = (await hasJobStore(engine)) ? await engine.query(`${change} WHERE job = ${job} RETURNING job`) : [];
  if (rows.length === 0) throw noSuchJob(job);
}

export function noSuchJob(job: number): EspalierError {
  return new EspalierError(
    'JOB_NOT_FOUND',
    `There is no job ${job}. A job's number ends its NAME in SYSTOOLS.ADMIN_TASK_LIST.`,
  );
}
