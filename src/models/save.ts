import { LIMITS } from '../base/limits.js';
import { occupant, placeFor, writeQuery, writeRows } from '../columns/outputs.js';
import { sameTable } from '../columns/tables.js';
import type { Engine } from '../engines/engine.js';
import type { Cell, Relation, TableRef } from '../engines/types.js';
import { errorAbout, exactName, type Name, type QualifiedName, showIdentifier } from '../sql/names.js';
import type { ModelKind, ModelStore } from './kind.js';
import { layoutsOf, PARAMS_LAYOUT, type Params, PROFILE } from './model-tables.js';
import { storedSpellings, withSpellings } from './name-case.js';
import { register, unregister } from './registry.js';
import { modelCandidates, modelTableName, openModel, type StoredModel } from './stored-model.js';
import { QUERY_ROLE, ranQueryOf, sealQuery } from './stored-query.js';

export interface ModelContent {
  /** For a model that is made from a stored one: whether that one's query is this role's own. */
  readonly hasOwnQuery?: boolean;
  readonly kind: ModelKind;
  readonly algorithm: string;
  readonly params: Params;
  /** By suffix: the rows, or a table to copy them from. */
  readonly tables: Readonly<Record<string, Iterable<readonly Cell[]> | TableRef>>;
}

/** Where a call will store a model once its work is done. */
export interface ModelSlot {
  readonly place: TableRef;
  readonly replaces?: StoredModel;
}

export interface ModelRules {
  readonly kind: ModelKind;
  /** The suffixes of the tables that will be written beside `_PARAMS`. */
  readonly suffixes: readonly string[];
  readonly replace: boolean;
  /** What the call reads, which it must not replace. */
  readonly reads: readonly TableRef[];
}

/** Checks, before any work, that the model can be stored. */
export async function planModel(engine: Engine, wanted: QualifiedName, rules: ModelRules): Promise<ModelSlot> {
  const { dialect } = engine;
  const { name } = wanted;
  const place = await placeFor(engine, wanted);
  checkLength(engine, name, rules.kind);
  const relations = await engine.catalog.relations(place);
  const namesake = occupant(dialect, name, modelCandidates(relations));
  const replaces = namesake && (await openModel(engine, namesake, relations, rules.replace ? 'change' : 'read'));
  if (replaces && !rules.replace) {
    throw errorAbout(
      name,
      'MODEL_EXISTS',
      `Model ${showIdentifier(replaces.name)} already exists. Choose another name, or add replace=true.`,
    );
  }
  const freed = [...(replaces?.tables.values() ?? [])];
  const input = freed.find((table) => rules.reads.some((read) => sameTable(read, table)));
  if (input) {
    throw errorAbout(
      name,
      'INVALID_PARAMETER',
      `${showIdentifier(input.name)} is an input of this call and cannot be replaced. Choose another name.`,
    );
  }
  const needed = rules.suffixes.filter((suffix) => suffix !== PROFILE);
  for (const table of tablesOfSlot(engine, { place }, needed)) {
    const blocker = occupant(dialect, exactName(table.name), relations);
    if (!blocker || freed.includes(blocker)) continue;
    throw errorAbout(
      name,
      'TABLE_EXISTS',
      `The model needs the name ${showIdentifier(blocker.name)}, which another table has. Choose another model name.`,
    );
  }
  return { place, replaces };
}

export function tablesOfSlot({ dialect }: Engine, { place }: ModelSlot, suffixes: readonly string[]): TableRef[] {
  return [...suffixes, 'PARAMS'].map((suffix) => ({ ...place, name: modelTableName(dialect, place.name, suffix) }));
}

/** `owner` and `created` are stamped unless the content already has them. */
export async function saveModel(store: ModelStore, slot: ModelSlot, given: ModelContent): Promise<void> {
  const { engine } = store;
  const content = withSpellings(engine, await withProfileIfRoom(store, slot, given));
  const spellings = storedSpellings(content.params);
  const { kind, algorithm, tables } = content;
  const suffixes = Object.keys(tables);
  const params = new Map([
    ['formatversion', String(kind.formatVersion)],
    ['algorithm', algorithm],
    ['owner', await engine.catalog.currentUser()],
    ['created', new Date().toISOString()],
    ...content.params,
    ['tables', suffixes.join(',')],
  ]);
  const ranQuery = ranQueryOf(engine, params);
  if (ranQuery) params.set(QUERY_ROLE, await engine.catalog.currentUser());
  const places = tablesOfSlot(engine, slot, suffixes);
  const kept = slot.replaces ? await retire(engine, slot.replaces, places) : [];
  await register(store, slot.place, params);
  const outputs = places.map((table) => ({ table, replaces: kept.find((old) => sameTable(old, table)) }));
  for (const [index, suffix] of suffixes.entries()) {
    const rows = tables[suffix];
    if ('schema' in rows) await writeQuery(engine, outputs[index], `SELECT * FROM ${engine.dialect.table(rows)}`);
    else await writeRows(engine, outputs[index], { columns: layoutsOf(kind)[suffix], rows, spellings });
  }
  await writeRows(engine, outputs[suffixes.length], { columns: PARAMS_LAYOUT, rows: params });
  if (ranQuery || given.hasOwnQuery) await sealQuery(engine, places[suffixes.length], params);
}

/** A model does without its profile, rather than fail for the want of that table's name. */
async function withProfileIfRoom(store: ModelStore, slot: ModelSlot, content: ModelContent): Promise<ModelContent> {
  const { dialect, catalog } = store.engine;
  const { [PROFILE]: profile, ...tables } = content.tables;
  if (!profile || slot.replaces?.tables.has(PROFILE)) return content;
  const name = modelTableName(dialect, slot.place.name, PROFILE);
  const isTooLong = Buffer.byteLength(name) > dialect.longestName;
  if (!isTooLong && !occupant(dialect, exactName(name), await catalog.relations(slot.place))) return content;
  store.notice?.(
    `The model keeps no profile, since the name ${showIdentifier(name)} is ${isTooLong ? 'too long' : 'taken'}. DRIFT will need basetable.`,
  );
  return { ...content, tables };
}

export async function dropModel(engine: Engine, model: StoredModel): Promise<void> {
  await retire(engine, model, []);
}

/** Waits for the model's readers, and keeps others out. Every call locks its model before its outputs, so none deadlock. */
export async function lockModel(engine: Engine, model: StoredModel): Promise<void> {
  await engine.lock?.(model.tables.get('PARAMS') as Relation, 'everyone');
}

/** Drops a model, but for the tables that `successors` are about to replace. Gives those. */
async function retire(engine: Engine, model: StoredModel, successors: readonly TableRef[]): Promise<Relation[]> {
  await lockModel(engine, model);
  const tables = [...model.tables.values()];
  const kept = tables.filter((table) => successors.some((successor) => sameTable(successor, table)));
  for (const table of tables) if (!kept.includes(table)) await engine.drop(table);
  await unregister(engine, model);
  return kept;
}

function checkLength({ dialect }: Engine, name: Name, kind: ModelKind): void {
  const longestSuffix = Math.max(
    ...Object.keys(layoutsOf(kind)).map((suffix) => (suffix === PROFILE ? 0 : suffix.length)),
  );
  const mostBytes = dialect.longestName - longestSuffix - 1;
  if (Buffer.byteLength(name.text) > mostBytes) {
    throw errorAbout(
      name,
      'LIMIT_EXCEEDED',
      `A model name can have at most ${mostBytes} bytes here, or its tables' names would be cut short.`,
    );
  }
  if ([...name.text].length > LIMITS.modelName) {
    throw errorAbout(name, 'LIMIT_EXCEEDED', `A model name can have at most ${LIMITS.modelName} characters.`);
  }
}
