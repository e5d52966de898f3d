// What the routines that list models have in common.
import { asEspalierError, EspalierError } from '../../../src/base/errors.js';
import { findSchema } from '../../../src/columns/tables.js';
import type { Engine } from '../../../src/engines/engine.js';
import type { SchemaRef } from '../../../src/engines/types.js';
import { type Arguments, custom, flag, type Optional, schema } from '../../../src/routine/parameter.js';
import type { CallContext, ResultLayout } from '../../../src/routine/routine.js';
import { type Condition, parseCondition } from '../../../src/sql/condition.js';
import { withoutQuotes } from '../../../src/sql/parameter-string.js';

export const scopeKeys = {
  schema: schema('The schema to list, in place of the current one.'),
  all: flag('Whether to list every schema.').default(false),
};

export function where(layout: ResultLayout, subject = 'the result columns'): Optional<Condition> {
  return custom(
    `A filter on ${subject}, which ignores case. Put it in double quotes if it has commas.`,
    'comparisons, LIKE, IN and IS NULL, with AND, OR and NOT',
    (written) => parseCondition(withoutQuotes(written), Object.keys(layout)),
  );
}

export async function schemasToList(engine: Engine, keys: Arguments<typeof scopeKeys>): Promise<SchemaRef[]> {
  if (keys.all && keys.schema)
    throw new EspalierError('INVALID_PARAMETER', 'all=true and schema contradict each other. Keep one.');
  if (keys.all) return engine.catalog.schemas();
  return [await (keys.schema ? findSchema(engine, keys.schema) : engine.catalog.currentSchema())];
}

/** Nothing, if the caller may not read it. The savepoint keeps the transaction alive. */
export async function ifPermitted<Result>(engine: Engine, read: () => Promise<Result>): Promise<Result | undefined> {
  try {
    return await engine.atomically(read);
  } catch (error) {
    if (asEspalierError(error).code !== 'PERMISSION_DENIED') throw error;
    return undefined;
  }
}

/** What is closed to the caller must not hide the rest. */
export async function unlessClosed<Row>(
  { engine, notice }: CallContext,
  excuse: string,
  read: () => Promise<Row[]>,
): Promise<Row[]> {
  const rows = await ifPermitted(engine, read);
  if (!rows) notice(excuse);
  return rows ?? [];
}
