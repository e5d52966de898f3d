// A model that was trained on a query keeps it as `intable` in `_PARAMS`, and as `queryrole` the role that ran it.
//
// To train again from stored keys, call `requireOwnQuery` before the stored `intable` is used. A stored query is code,
// and would run with the rights of whoever retrains, so it is run only for the role that wrote it:
// - `saveModel` records the role only if the same call ran the query, and an import drops it.
// - On PostgreSQL others may be granted changes to `_PARAMS`, or own it. So its owner also seals it with a digest.
import { createHash } from 'node:crypto';
import { EspalierError } from '../base/errors.js';
import { queryWasRun } from '../columns/held-rows.js';
import type { Engine } from '../engines/engine.js';
import type { Relation, TableRef } from '../engines/types.js';
import { QUERY_KEY, startsWithQuery } from '../sql/bracketed-query.js';
import { showIdentifier } from '../sql/names.js';
import type { Params } from './model-tables.js';
import type { ReadableModel } from './stored-model.js';

export const QUERY_ROLE = 'queryrole';

type ModelWithParams = Pick<ReadableModel, 'name' | 'params' | 'tables'>;

/** With its brackets. */
function queryIn(params: Params): string | undefined {
  const written = params.get(QUERY_KEY);
  return written !== undefined && startsWithQuery(written) ? written : undefined;
}

const digestOf = (params: Params): string =>
  createHash('sha256')
    .update(String(queryIn(params)))
    .digest('hex');

/** Whether the call in progress has run the query that these parameters name. */
export function ranQueryOf(engine: Engine, params: Params): boolean {
  const written = queryIn(params);
  return written !== undefined && queryWasRun(engine, written.slice(1, -1));
}

export async function sealQuery(engine: Engine, paramsTable: TableRef, params: Params): Promise<void> {
  await engine.nativeRoutines?.seal(paramsTable, digestOf(params), 'The query of a model of Espalier');
}

/** Whether the model has a query that the connection's role wrote. */
export async function hasOwnQuery(engine: Engine, model: ModelWithParams): Promise<boolean> {
  return queryIn(model.params) !== undefined && !(await objectionTo(engine, model));
}

/** Passes for a model that was trained on a table, or on a query of this role's own. */
export async function requireOwnQuery(engine: Engine, model: ModelWithParams): Promise<void> {
  const objection = queryIn(model.params) && (await objectionTo(engine, model));
  if (!objection) return;
  throw new EspalierError(
    'PERMISSION_DENIED',
    `${showIdentifier(model.name)} was trained on a query ${objection}, so it is not run for you. Read it in _PARAMS, and give it or a table as intable.`,
  );
}

async function objectionTo(engine: Engine, { params, tables }: ModelWithParams): Promise<string | undefined> {
  const [role, user] = [params.get(QUERY_ROLE), await engine.catalog.currentUser()];
  if (role === undefined) return 'that came with an import';
  if (role !== user) return `of the role ${showIdentifier(role)}`;
  const seal = await engine.nativeRoutines?.sealOf(tables.get('PARAMS') as Relation);
  return seal && (seal.owner !== user || seal.digest !== digestOf(params))
    ? 'that may have been changed since'
    : undefined;
}
