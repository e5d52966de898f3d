// What the long form of LIST_MODELS adds to the registry's entries.
import type { Engine } from '../../../src/engines/engine.js';
import { BIGINT, type SchemaRef, type Value } from '../../../src/engines/types.js';
import { EVALUATION_LAYOUT, evaluationLog, lastEvaluation } from '../../../src/models/evaluations.js';
import { PROFILE } from '../../../src/models/model-tables.js';
import type { RegistryEntry } from '../../../src/models/registry.js';
import { openModel, type StoredModel } from '../../../src/models/stored-model.js';
import { ifPermitted } from './listing.js';

export const DETAILS = { SIZE: BIGINT, ROWSUSED: BIGINT, ...EVALUATION_LAYOUT };

export type DetailedEntry = RegistryEntry & Record<keyof typeof DETAILS, Value>;

const UNKNOWN = Object.fromEntries(Object.keys(DETAILS).map((name) => [name, null]));

/** What the caller may not read is NULL. */
export async function withDetails(
  engine: Engine,
  schema: SchemaRef,
  entries: readonly RegistryEntry[],
): Promise<DetailedEntry[]> {
  if (entries.length === 0) return [];
  const relations = await engine.catalog.relations(schema);
  const log = await ifPermitted(engine, () => evaluationLog(engine, relations));
  const detailed: DetailedEntry[] = [];
  for (const entry of entries) {
    const place = { ...schema, name: String(entry.MODELNAME) };
    const model = await ifPermitted(engine, () => openModel(engine, place, relations));
    const size = model && (await ifPermitted(engine, () => sizeOf(engine, model)));
    const evaluation = model && log && (await ifPermitted(engine, () => lastEvaluation(engine, log, model)));
    detailed.push({ ...entry, ...UNKNOWN, ...size, ...evaluation } as DetailedEntry);
  }
  return detailed;
}

/** Rows are the one measure that is the same on every engine. */
async function sizeOf(engine: Engine, { tables, params }: StoredModel): Promise<Record<string, Value>> {
  let size = 0;
  for (const [suffix, table] of tables) {
    if (suffix === 'PARAMS' || suffix === PROFILE) continue;
    size += Number((await engine.query(`SELECT count(*) FROM ${engine.dialect.table(table)}`))[0][0]);
  }
  const rows = Number(params.get('rowsused'));
  return { SIZE: size, ROWSUSED: Number.isSafeInteger(rows) ? rows : null };
}
