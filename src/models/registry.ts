// Each schema with models has a registry table, so that storing a model needs no rights outside its own schema.
// The registry is only an index: all that it holds can be rebuilt from the models' `_PARAMS` tables.
import { EspalierError } from '../base/errors.js';
import { counted, listOf } from '../base/wording.js';
import { AS_THEY_ARE } from '../columns/name-case.js';
import { foldedColumns, writeRows } from '../columns/outputs.js';
import type { Engine } from '../engines/engine.js';
import {
  type Cell,
  columnsOf,
  type Relation,
  type SchemaRef,
  type TableRef,
  TIMESTAMP,
  VARCHAR,
  type Value,
} from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { kindOf, type ModelKind, type ModelStore } from './kind.js';
import type { Params } from './model-tables.js';
import { modelCandidates, openModel, type StoredModel } from './stored-model.js';

const REGISTRY_NAME = 'espalier_models';

export const REGISTRY_LAYOUT = {
  MODELNAME: VARCHAR,
  OWNER: VARCHAR,
  CREATED: TIMESTAMP,
  STATE: VARCHAR,
  MININGFUNCTION: VARCHAR,
  ALGORITHM: VARCHAR,
  USERCATEGORY: VARCHAR,
  DESCRIPTION: VARCHAR,
};

export type RegistryEntry = Record<keyof typeof REGISTRY_LAYOUT | 'MODELSCHEMA', Value>;

const COLUMNS = columnsOf(REGISTRY_LAYOUT);

const registryAmong = (relations: readonly Relation[]): Relation | undefined =>
  relations.find(({ name }) => name === REGISTRY_NAME);

/** Creates the schema's registry from the models in it, if it has none. With `rebuild`, in any case. */
export async function ensureRegistry(
  { engine, session }: ModelStore,
  schema: SchemaRef,
  rebuild = false,
): Promise<TableRef> {
  const relations = await engine.catalog.relations(schema);
  const existing = registryAmong(relations);
  if (existing && !rebuild) return existing;
  const table = { catalog: schema.catalog, schema: schema.schema, name: REGISTRY_NAME };
  await writeRows(
    engine,
    { table, replaces: existing },
    {
      columns: COLUMNS,
      rows: (await modelsAmong(engine, relations)).map((model) => rowOf(session.kinds, model)),
      spellings: AS_THEY_ARE,
    },
  );
  return table;
}

/** Whether the schema has a registry, or anything that looks like a model. */
export async function holdsModels(engine: Engine, schema: SchemaRef): Promise<boolean> {
  const relations = await engine.catalog.relations(schema);
  return registryAmong(relations) !== undefined || (await modelsAmong(engine, relations)).length > 0;
}

/** Gives whether there was one. It is refused while the schema has models. */
export async function dropRegistry(engine: Engine, schema: SchemaRef): Promise<boolean> {
  const relations = await engine.catalog.relations(schema);
  const registry = registryAmong(relations);
  const names = (await modelsAmong(engine, relations)).map(({ name }) => showIdentifier(name)).sort();
  if (names.length > 0) {
    const message = `${showIdentifier(schema.schema)} still has ${counted(names.length, 'model')}: ${listOf(names)}. Call DROP_ALL_MODELS first.`;
    throw new EspalierError('MODEL_EXISTS', message);
  }
  if (registry) await engine.drop(registry);
  return registry !== undefined;
}

export async function register(store: ModelStore, model: TableRef, params: Params): Promise<void> {
  const { engine, session } = store;
  const registry = await ensureRegistry(store, model);
  // An entry is left behind when a model's tables are dropped by hand.
  await removeEntry(engine, registry, model);
  await engine.insert(registry, foldedColumns(engine.dialect, COLUMNS), [
    rowOf(session.kinds, { name: model.name, params }),
  ]);
}

export async function unregister(engine: Engine, model: TableRef): Promise<void> {
  const registry = registryAmong(await engine.catalog.relations(model));
  if (registry) await removeEntry(engine, registry, model);
}

async function removeEntry(engine: Engine, registry: TableRef, { name }: TableRef): Promise<void> {
  const { dialect } = engine;
  if (engine.capabilities.updates) {
    await engine.allowRowChanges?.(registry);
    await engine.query(`DELETE FROM ${dialect.table(registry)} WHERE modelname = ${dialect.text(name)}`);
    return;
  }
  const entries = await entriesIn(engine, registry);
  const rows = entries.filter(([modelName]) => modelName !== name) as Cell[][];
  if (rows.length === entries.length) return;
  await writeRows(
    engine,
    { table: registry, replaces: { ...registry, isView: false } },
    { columns: COLUMNS, rows, spellings: AS_THEY_ARE },
  );
}

function entriesIn(engine: Engine, registry: TableRef): Promise<Value[][]> {
  const names = Object.keys(REGISTRY_LAYOUT).join(', ').toLowerCase();
  return engine.query(`SELECT ${names} FROM ${engine.dialect.table(registry)}`);
}

/**
 * The schema's models. Where the registry and the tables disagree, the tables are right.
 * `kinds` give the MININGFUNCTION of a model that the registry lacks.
 */
export async function listModels(
  engine: Engine,
  schema: SchemaRef,
  kinds: readonly ModelKind[],
): Promise<RegistryEntry[]> {
  const relations = await engine.catalog.relations(schema);
  const registry = registryAmong(relations);
  const names = Object.keys(REGISTRY_LAYOUT);
  const registered = registry ? await entriesIn(engine, registry) : [];
  const known = new Map(registered.map((row) => [row[0], row]));
  const entries: RegistryEntry[] = [];
  for (const candidate of modelCandidates(relations)) {
    const unregistered = known.has(candidate.name) ? undefined : await openModel(engine, candidate, relations);
    const row = unregistered ? rowOf(kinds, unregistered) : known.get(candidate.name);
    if (row)
      entries.push({
        MODELSCHEMA: candidate.schema,
        ...Object.fromEntries(names.map((name, i) => [name, row[i]])),
      } as RegistryEntry);
  }
  return entries;
}

async function modelsAmong(engine: Engine, relations: readonly Relation[]): Promise<StoredModel[]> {
  const models: StoredModel[] = [];
  for (const candidate of modelCandidates(relations)) {
    const model = await openModel(engine, candidate, relations);
    if (model) models.push(model);
  }
  return models;
}

function rowOf(kinds: readonly ModelKind[], { name, params }: Pick<StoredModel, 'name' | 'params'>): (string | null)[] {
  const algorithm = params.get('algorithm') ?? '';
  const param = (key: string): string | null => params.get(key) ?? null;
  const created = new Date(param('created') ?? Number.NaN);
  return [
    name,
    param('owner'),
    Number.isNaN(created.getTime()) ? null : created.toISOString().slice(0, 19).replace('T', ' '),
    'Complete',
    param('miningfunction') ?? kindOf(kinds, algorithm)?.algorithms[algorithm].miningFunction ?? null,
    param('algorithm'),
    param('category'),
    param('description'),
  ];
}
