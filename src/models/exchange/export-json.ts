import { compareCodePoints } from '../../columns/labels.js';
import type { Engine } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import { loadAnyModel } from '../any-model.js';
import { ALGORITHMS, FORMAT_VERSION } from '../layouts.js';
import { algorithmOf, readModelTable, type StoredModel } from '../stored-model.js';

export const DOCUMENT_FORMAT = 'espalier-model';

/** These describe where a model is stored, and are written anew by an import. */
export const PLACE_PARAMS = ['formatversion', 'algorithm', 'owner', 'created', 'tables'];

/** The model's tables as one JSON document. Its version is that of the tables' format. */
export async function modelAsJson(engine: Engine, stored: StoredModel): Promise<string> {
  // A damaged model is refused here, where it can still be repaired.
  await loadAnyModel(engine, stored);
  const algorithm = algorithmOf(stored);
  const tables: Record<string, { columns: string[]; rows: Cell[][] }> = {};
  for (const suffix of stored.tables.keys()) {
    if (suffix === 'PARAMS') continue;
    const rows = await readModelTable(engine, stored, suffix);
    tables[suffix] = { columns: ALGORITHMS[algorithm].layouts[suffix].map(({ name }) => name), rows };
  }
  const params = [...stored.params].filter(([key]) => !PLACE_PARAMS.includes(key));
  const document = {
    format: DOCUMENT_FORMAT,
    version: FORMAT_VERSION,
    name: stored.name,
    algorithm,
    params: Object.fromEntries(params.sort(([a], [b]) => compareCodePoints(a, b))),
    tables,
  };
  // JSON has no infinity, which a variance beyond a double's range is stored as.
  return JSON.stringify(document, (_, value) =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value,
  );
}
