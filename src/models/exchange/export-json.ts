import { enforceLimit, LIMITS } from '../../base/limits.js';
import { compareCodePoints } from '../../columns/labels.js';
import type { Engine } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import { layoutsOf, type StoredRows } from '../model-tables.js';
import { countStoredRows } from '../stored-columns.js';
import type { ReadableModel } from '../stored-model.js';
import { QUERY_ROLE } from '../stored-query.js';

export const DOCUMENT_FORMAT = 'espalier-model';

/** These describe where a model is stored, and are written anew by an import. */
export const PLACE_PARAMS = ['formatversion', 'algorithm', 'owner', 'created', 'tables', QUERY_ROLE];

/** For refusing a model before its rows fill the memory. */
const USUAL_CHARACTERS_A_CELL = 6;

/** The model's tables as one JSON document. Its version is that of its kind's format. */
export async function modelAsJson(engine: Engine, stored: ReadableModel): Promise<string> {
  const { kind, algorithm } = stored;
  let cells = 0;
  for (const suffix of stored.tables.keys()) {
    cells += (await countStoredRows(engine, stored.tables.get(suffix))) * (layoutsOf(kind)[suffix]?.length ?? 0);
  }
  requireImportable(cells * USUAL_CHARACTERS_A_CELL);
  // A damaged model is refused here, where it can still be repaired.
  await kind.fromTables(stored);
  const tables: Record<string, { columns: string[]; rows: StoredRows }> = {};
  for (const suffix of stored.tables.keys()) {
    if (suffix === 'PARAMS') continue;
    const rows = (await stored.read(suffix)).map(withoutInfinities);
    tables[suffix] = { columns: layoutsOf(kind)[suffix].map(({ name }) => name), rows };
  }
  const params = [...stored.params].filter(([key]) => !PLACE_PARAMS.includes(key));
  const document = {
    format: DOCUMENT_FORMAT,
    version: kind.formatVersion,
    name: stored.name,
    algorithm,
    params: Object.fromEntries(params.sort(([a], [b]) => compareCodePoints(a, b))),
    tables,
  };
  const text = JSON.stringify(document);
  requireImportable(text.length);
  return text;
}

const isUnwritable = (cell: Cell): boolean => typeof cell === 'number' && !Number.isFinite(cell);

/** JSON has no infinity, which a variance beyond a double's range is stored as. */
function withoutInfinities(row: readonly Cell[]): readonly Cell[] {
  return row.some(isUnwritable) ? row.map((cell) => (isUnwritable(cell) ? String(cell) : cell)) : row;
}

function requireImportable(characters: number): void {
  const wayOut = "Copy the model's tables with the engine's own tools, or train a smaller model.";
  enforceLimit(characters, LIMITS.modelDocument, 'characters in the document', wayOut);
}
