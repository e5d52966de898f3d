import type { Engine } from '../../engines/engine.js';
import type { Interpreter } from '../../routine/context.js';
import { changeJob, ensureJobStore, JOB_NUMBERS, JOBS } from './store.js';
import { checkWhat, nextInstant } from './texts.js';
import { instant } from './times.js';

export interface JobContext {
  readonly engine: Engine;
  readonly interpreter: Interpreter;
  /** The SQL that gave each argument of the call. */
  readonly expressions?: ReadonlyMap<string, string>;
}

/** What is absent stays as it is. */
export interface JobAttributes {
  readonly what?: string;
  /** NULL runs the job once. */
  readonly interval?: string | null;
  /** NULL is now. */
  readonly nextDate?: string | null;
  readonly broken?: boolean;
}

export async function submitJob(
  context: JobContext,
  attributes: Required<JobAttributes>,
  checked: boolean,
): Promise<number> {
  const { engine } = context;
  const columns = await columnsFor(context, attributes, checked);
  const { schema } = await engine.catalog.currentSchema();
  await ensureJobStore(engine);
  const row = { ...columns, job: `nextval('${JOB_NUMBERS}')`, job_schema: engine.dialect.text(schema), runs: '0' };
  const [[job]] = await engine.query(
    `INSERT INTO ${JOBS} (${Object.keys(row).join(', ')}) VALUES (${Object.values(row).join(', ')}) RETURNING job`,
  );
  return Number(job);
}

export async function alterJob(context: JobContext, job: number, attributes: JobAttributes): Promise<void> {
  const assignments = Object.entries(await columnsFor(context, attributes, true)).map(
    ([name, sql]) => `${name} = ${sql}`,
  );
  await changeJob(context.engine, job, `UPDATE ${JOBS} SET ${assignments.join(', ')}`);
}

/** Its runs stay in the history. */
export function removeJob({ engine }: JobContext, job: number): Promise<void> {
  return changeJob(engine, job, `DELETE FROM ${JOBS}`);
}

/** The SQL for each column that changes. Where there are roles, the database overrules what we give for the stamps. */
async function columnsFor(
  { engine, interpreter, expressions }: JobContext,
  attributes: JobAttributes,
  checked: boolean,
): Promise<Record<string, string>> {
  const { what, interval, nextDate: date, broken } = attributes;
  const { dialect } = engine;
  const { now } = engine.jobs();
  const user = dialect.text(await engine.catalog.currentUser());
  const every = interval?.trim() || null;
  if (checked && what !== undefined) await checkWhat(interpreter, what);
  if (checked) await nextInstant(engine, interpreter, every);
  return {
    changed_by: user,
    ...(what !== undefined && { what: dialect.text(what), what_by: user }),
    ...(interval !== undefined && { every: every === null ? 'NULL' : dialect.text(every), interval_by: user }),
    ...(date !== undefined && {
      next_date: date === null ? `date_trunc('second', ${now})` : instant(engine, date, expressions?.get('next_date')),
    }),
    ...(broken !== undefined && { broken: String(broken) }),
    ...(broken === false && { failures: '0' }),
  };
}
