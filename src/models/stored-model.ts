import type { EspalierError } from '../base/errors.js';
import { suggestion } from '../base/wording.js';
import { optionalColumn, schemasToSearch, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Cell, Column, Relation, TableRef } from '../engines/types.js';
import {
  errorAbout,
  exactName,
  matchName,
  type QualifiedName,
  showIdentifier,
  showQualifiedName,
} from '../sql/names.js';
import { kindThatReads, type ModelKind, type ModelStore } from './kind.js';
import { damaged, type ModelSource, PARAMS_LAYOUT, type Params, type StoredRows } from './model-tables.js';

/** A model in the database. Its `_PARAMS` table marks it, and lists the other tables that are its own. */
export interface StoredModel extends TableRef {
  readonly params: Params;
  /** Those of its tables that exist, by suffix, `PARAMS` included. */
  readonly tables: ReadonlyMap<string, Relation>;
}

/** A stored model whose kind and format this version knows. Any other can only be listed, dropped or replaced. */
export interface ReadableModel extends StoredModel, ModelSource {
  readonly kind: ModelKind;
}

const MARKER = /_PARAMS$/i;

export function modelTableName(dialect: Dialect, model: string, suffix: string): string {
  return `${model}_${dialect.fold(suffix)}`;
}

/** The names that may be models, judging by the tables of a schema. */
export function modelCandidates(relations: readonly Relation[]): TableRef[] {
  return relations
    .filter(({ name, isView }) => !isView && MARKER.test(name))
    .map(({ catalog, schema, name }) => ({ catalog, schema, name: name.replace(MARKER, '') }));
}

/** Gives nothing when the candidate's `_PARAMS` is just a user's table of that name. */
export async function openModel(
  engine: Engine,
  candidate: TableRef,
  relations: readonly Relation[],
): Promise<StoredModel | undefined> {
  const tableFor = (suffix: string): Relation | undefined =>
    matchName(exactName(modelTableName(engine.dialect, candidate.name, suffix)), relations);
  const marker = tableFor('PARAMS');
  const rows = marker && (await selectLayout(engine, marker, PARAMS_LAYOUT));
  const params = new Map(rows?.map(([name, value]) => [String(name), String(value)]));
  if (!params.has('formatversion')) return undefined;
  const tables = new Map<string, Relation>();
  for (const suffix of [...(params.get('tables')?.split(',') ?? []), 'PARAMS']) {
    const table = tableFor(suffix);
    if (table) tables.set(suffix, table);
  }
  return { ...candidate, params, tables };
}

export async function lookUpModel(engine: Engine, wanted: QualifiedName): Promise<StoredModel | undefined> {
  const schemas = await schemasToSearch(engine, wanted).catch((error: EspalierError) =>
    error.code === 'SCHEMA_NOT_FOUND' ? [] : Promise.reject(error),
  );
  for (const schema of schemas) {
    const relations = await engine.catalog.relations(schema);
    const candidate = matchName(wanted.name, modelCandidates(relations));
    const model = candidate && (await openModel(engine, candidate, relations));
    if (model) return model;
  }
  return undefined;
}

export async function findModel(engine: Engine, wanted: QualifiedName): Promise<StoredModel> {
  const model = await lookUpModel(engine, wanted);
  if (model) return model;
  const candidates: TableRef[] = [];
  for (const schema of await schemasToSearch(engine, wanted)) {
    candidates.push(...modelCandidates(await engine.catalog.relations(schema)));
  }
  const names = candidates.map(({ name }) => showIdentifier(name));
  const hint = candidates.some((candidate) => matchName(wanted.name, [candidate]))
    ? ' A _PARAMS table has that name, but lacks the NAME formatversion that marks a model.'
    : suggestion(wanted.name.text, names) || ' CALL IDAX.LIST_MODELS() shows the models.';
  throw errorAbout(wanted.name, 'MODEL_NOT_FOUND', `There is no model ${showQualifiedName(wanted)}.${hint}`);
}

export async function findReadableModel(
  { engine, session }: ModelStore,
  wanted: QualifiedName,
): Promise<ReadableModel> {
  const model = await findModel(engine, wanted);
  const algorithm = model.params.get('algorithm') ?? '';
  const kind = kindThatReads(session.kinds, algorithm, Number(model.params.get('formatversion')), {
    subject: `Model ${showIdentifier(model.name)}`,
    number: 'format',
    lacks: (what) =>
      damaged(model, `_PARAMS ${what === 'version' ? 'has no valid formatversion' : 'names no algorithm'}`),
  });
  const read = async (suffix: string): Promise<StoredRows> => {
    const table = model.tables.get(suffix);
    if (!table || !Object.hasOwn(kind.layouts, suffix))
      throw damaged(model, `its table _${suffix} is missing or unknown`);
    const rows = await selectLayout(engine, table, kind.layouts[suffix]);
    if (!rows) throw damaged(model, `_${suffix} lacks some of its columns`);
    return rows;
  };
  return { ...model, algorithm, kind, read, has: (suffix) => model.tables.has(suffix) };
}

export async function findModelOf(store: ModelStore, wanted: QualifiedName, algorithm: string): Promise<ReadableModel> {
  const model = await findReadableModel(store, wanted);
  if (model.algorithm === algorithm) return model;
  const message = `${showIdentifier(model.name)} is a ${model.algorithm} model, and this routine needs a ${algorithm} model. CALL IDAX.HELP() lists the routines for each.`;
  throw errorAbout(wanted.name, 'WRONG_MODEL_KIND', message);
}

async function selectLayout(
  engine: Engine,
  relation: Relation,
  layout: readonly Column[],
): Promise<Cell[][] | undefined> {
  const { dialect } = engine;
  const table: Table = {
    ...relation,
    columns: await engine.catalog.columns(relation),
    written: exactName(relation.name),
  };
  const selected: string[] = [];
  for (const { name } of layout) {
    const column = optionalColumn(table, name);
    if (!column || column.type.kind === 'composite') return undefined;
    selected.push(dialect.identifier(column.name));
  }
  return (await engine.query(`SELECT ${selected.join(', ')} FROM ${dialect.table(table)}`)) as Cell[][];
}
