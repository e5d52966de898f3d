import { occupant, placeFor, writeRows } from '../columns/outputs.js';
import { sameTable } from '../columns/tables.js';
import type { Relation, TableRef } from '../engines/types.js';
import { exactName, type QualifiedName } from '../sql/names.js';
import type { ModelStore } from './kind.js';
import { damaged, PARAMS_LAYOUT, type Params, PROFILE } from './model-tables.js';
import { register } from './registry.js';
import { dropModel, type ModelContent, planModel, saveModel } from './save.js';
import type { ReadableModel } from './stored-model.js';
import { hasOwnQuery, sealQuery } from './stored-query.js';

export interface ModelChanges {
  readonly name?: QualifiedName;
  /** The empty text removes it. */
  readonly description?: string;
  readonly category?: string;
  readonly replace: boolean;
}

/** The copy is a new model, with its own owner and time of creation. Gives its place. */
export function copyModel(
  store: ModelStore,
  model: ReadableModel,
  copy: QualifiedName,
  replace: boolean,
): Promise<TableRef> {
  const params = new Map([...model.params].filter(([key]) => key !== 'owner' && key !== 'created'));
  return storeCopy(store, model, copy, params, replace);
}

/** Gives the model's place afterwards. */
export async function alterModel(store: ModelStore, model: ReadableModel, changes: ModelChanges): Promise<TableRef> {
  const { engine } = store;
  const { kind, algorithm } = model;
  const params = new Map(model.params);
  for (const key of ['description', 'category'] as const) {
    const text = changes[key];
    if (text) params.set(key, text);
    else if (text === '') params.delete(key);
  }

  const home = {
    ...exactName(model.schema),
    catalog: model.catalog === undefined ? undefined : exactName(model.catalog),
  };
  const wanted = changes.name && { schema: changes.name.schema ?? home, name: changes.name.name };
  const place = wanted ? await placeFor(engine, wanted) : model;
  if (!wanted || sameTable(place, model)) {
    const table = model.tables.get('PARAMS') as Relation;
    const isSealed = await hasOwnQuery(engine, model);
    await register(store, model, params);
    await writeRows(engine, { table, replaces: table }, { columns: PARAMS_LAYOUT, rows: params });
    if (isSealed) await sealQuery(engine, table, params);
  } else if (sameTable({ ...place, name: model.name }, model) && occupant(engine.dialect, wanted.name, [model])) {
    // Only the case changes. Old and new tables cannot exist side by side, so the rows wait in memory.
    const tables: Record<string, ModelContent['tables'][string]> = {};
    for (const suffix of suffixesOf(model)) tables[suffix] = await model.read(suffix);
    await saveModel(
      store,
      { place, replaces: model },
      { kind, algorithm, params, tables, hasOwnQuery: await hasOwnQuery(engine, model) },
    );
  } else {
    await storeCopy(store, model, wanted, params, changes.replace);
    await dropModel(engine, model);
  }
  return place;
}

export async function storeCopy(
  store: ModelStore,
  model: ReadableModel,
  wanted: QualifiedName,
  params: Params,
  replace: boolean,
): Promise<TableRef> {
  const { engine } = store;
  const { kind, algorithm } = model;
  const suffixes = suffixesOf(model);
  const tables: Record<string, ModelContent['tables'][string]> = {};
  for (const suffix of suffixes) {
    const table = model.tables.get(suffix);
    if (!table) throw damaged(model, `its table _${suffix} is missing`);
    tables[suffix] = model.sharesTables ? await model.read(suffix) : table;
  }
  const slot = await planModel(engine, wanted, { kind, suffixes, replace, reads: [...model.tables.values()] });
  await saveModel(store, slot, { kind, algorithm, params, tables, hasOwnQuery: await hasOwnQuery(engine, model) });
  return slot.place;
}

function suffixesOf(model: ReadableModel): string[] {
  const suffixes = model.params.get('tables');
  if (!suffixes) throw damaged(model, '_PARAMS does not list its tables');
  return suffixes.split(',').filter((suffix) => suffix !== PROFILE || model.has(suffix));
}
