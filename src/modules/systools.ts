// Schema SYSTOOLS, where Db2 keeps its jobs and the progress of long operations. It is made on first use.
import type { Engine } from '../engines/engine.js';
import type { DataType } from '../engines/types.js';

export const SYSTOOLS = 'systools';

/** A job's name in the views is this, followed by its number. */
export const TASK_NAME_PREFIX = 'DBMS_JOB_TASK_';

async function findSystools({ catalog }: Engine) {
  return (await catalog.schemas()).find(({ schema }) => schema.toLowerCase() === SYSTOOLS);
}

/** `name` is in lower case. */
export async function isInSystools(engine: Engine, name: string): Promise<boolean> {
  const schema = await findSystools(engine);
  const relations = schema ? await engine.catalog.relations(schema) : [];
  return relations.some((relation) => relation.name.toLowerCase() === name);
}

/** IF NOT EXISTS alone would still ask for the right to create schemas. */
export async function createSystools(engine: Engine): Promise<void> {
  if (!(await findSystools(engine))) await engine.query(`CREATE SCHEMA IF NOT EXISTS ${SYSTOOLS}`);
}

/** The columns of a CREATE TABLE, for names that need no quotes. */
export function definitionsOf({ dialect }: Engine, layout: Readonly<Record<string, DataType>>): string {
  return Object.entries(layout)
    .map(([name, type]) => `${name} ${dialect.typeName(type)}`)
    .join(', ');
}
