import { createHash } from 'node:crypto';
import { EspalierError } from '../../base/errors.js';
import type { SchemaRef } from '../../engines/types.js';
import type { SessionContext } from '../../routine/context.js';
import { definitionOf, type RoutineDefinition } from './heading.js';
import { readSource, routineTablesIn, type StoredSource, selectSource } from './store.js';

export interface ListedRoutine extends RoutineDefinition, StoredSource {
  /** It follows from the schema and the name, so it outlasts a dump and a replacement. */
  readonly id: number;
}

/** The routines that the connection may call. One that cannot be read is left out, with a notice. */
export async function listRoutines(context: SessionContext, only?: SchemaRef): Promise<ListedRoutine[]> {
  const { engine, session } = context;
  const listed: ListedRoutine[] = [];
  for (const schema of only ? [only] : await engine.catalog.schemas()) {
    for (const table of await routineTablesIn(engine, schema)) {
      if (table.schema !== schema.schema || !(await engine.checks.canPlan(selectSource(engine, table)))) continue;
      try {
        const stored = await readSource(engine, table);
        const id = createHash('sha256').update(`${table.schema}.${table.name}`).digest().readUInt32BE() >>> 1;
        listed.push({ ...stored, ...definitionOf(stored.text, table.schema, session.modules), id });
      } catch (error) {
        if (!(error instanceof EspalierError) || error.code === 'CANCELLED') throw error;
        context.notice(error.message);
      }
    }
  }
  return listed;
}
