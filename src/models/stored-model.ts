import type { EspalierError } from '../base/errors.js';
import { suggestion } from '../base/wording.js';
import { nameColumns, respelled } from '../columns/name-case.js';
import { optionalColumn, schemasToSearch, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import type { Cell, Column, Relation, TableColumn, TableRef } from '../engines/types.js';
import {
  errorAbout,
  exactName,
  matchName,
  type QualifiedName,
  showIdentifier,
  showQualifiedName,
} from '../sql/names.js';
import type { ModelKind, ModelStore } from './kind.js';
import { damaged, layoutsOf, type ModelSource, PARAMS_LAYOUT, type Params } from './model-tables.js';
import { ownSpellings } from './name-case.js';
import { scanColumns } from './stored-columns.js';
import { kindWithGroups } from './stored-kind.js';

/** A model in the database. Its `_PARAMS` table marks it, and lists the other tables that are its own. */
export interface StoredModel extends TableRef {
  readonly params: Params;
  /** Those of its tables that exist, by suffix, `PARAMS` included. */
  readonly tables: ReadonlyMap<string, Relation>;
}

/** A stored model whose kind and format this version knows. Any other can only be listed, dropped or replaced. */
export interface ReadableModel extends StoredModel, ModelSource {
  readonly kind: ModelKind;
  /** Set for one group's model, which has only some of the rows in `tables`. `read` gives those. */
  readonly sharesTables?: true;
}

/**
 * `_PARAMS` is a model's lock, and every call takes it before the model's other tables. A call that will change the
 * model keeps other writers off from the start: two that had both read it would each wait for the other to finish.
 */
export type ModelUse = 'read' | 'change';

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
  use: ModelUse = 'read',
): Promise<StoredModel | undefined> {
  const tableFor = (suffix: string): Relation | undefined =>
    matchName(exactName(modelTableName(engine.dialect, candidate.name, suffix)), relations);
  const marker = tableFor('PARAMS');
  if (marker && use === 'change') await engine.lock?.(marker, 'writers');
  const columns = marker && (await matchLayout(engine, marker, PARAMS_LAYOUT));
  const rows = columns && (await selectRows(engine, marker, columns));
  const params = new Map(rows?.map(([name, value]) => [String(name), String(value)]));
  if (!params.has('formatversion')) return undefined;
  const tables = new Map<string, Relation>();
  for (const suffix of [...(params.get('tables')?.split(',') ?? []), 'PARAMS']) {
    const table = tableFor(suffix);
    if (table) tables.set(suffix, table);
  }
  return { ...candidate, params, tables };
}

export async function lookUpModel(
  engine: Engine,
  wanted: QualifiedName,
  use?: ModelUse,
): Promise<StoredModel | undefined> {
  const schemas = await schemasToSearch(engine, wanted).catch((error: EspalierError) =>
    error.code === 'SCHEMA_NOT_FOUND' ? [] : Promise.reject(error),
  );
  for (const schema of schemas) {
    const relations = await engine.catalog.relations(schema);
    const candidate = matchName(wanted.name, modelCandidates(relations));
    const model = candidate && (await openModel(engine, candidate, relations, use));
    if (model) return model;
  }
  return undefined;
}

export async function findModel(engine: Engine, wanted: QualifiedName, use?: ModelUse): Promise<StoredModel> {
  const model = await lookUpModel(engine, wanted, use);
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
  use?: ModelUse,
): Promise<ReadableModel> {
  const model = await findModel(engine, wanted, use);
  const algorithm = model.params.get('algorithm') ?? '';
  const version = Number(model.params.get('formatversion'));
  const stated = { algorithm, version, param: (name: string) => model.params.get(name) };
  const kind = kindWithGroups(session.kinds, stated, {
    subject: `Model ${showIdentifier(model.name)}`,
    number: 'format',
    lacks: (what) =>
      damaged(model, `_PARAMS ${what === 'version' ? 'has no valid formatversion' : 'names no algorithm'}`),
    malformed: (fault) => damaged(model, fault),
  });
  const layouts = layoutsOf(kind);
  const tableOf = async (suffix: string): Promise<[Relation, TableColumn[]]> => {
    const table = model.tables.get(suffix);
    if (!table || !Object.hasOwn(layouts, suffix)) throw damaged(model, `its table _${suffix} is missing or unknown`);
    const columns = await matchLayout(engine, table, layouts[suffix]);
    if (!columns) throw damaged(model, `_${suffix} lacks some of its columns`);
    return [table, columns];
  };
  const spellings = ownSpellings(model.params);
  return {
    ...model,
    algorithm,
    kind,
    has: (suffix) => model.tables.has(suffix),
    async read(suffix) {
      const rows = await selectRows(engine, ...(await tableOf(suffix)));
      return spellings.size > 0 ? [...respelled(layouts[suffix], rows, spellings)] : rows;
    },
    async readColumns(suffix, skipped) {
      const stored = await scanColumns(engine, ...(await tableOf(suffix)), layouts[suffix], skipped);
      const named = nameColumns(layouts[suffix]);
      const texts = stored.texts.map((ofColumn, at) =>
        named.includes(at) ? ofColumn.map((name) => spellings.get(name) ?? name) : ofColumn,
      );
      return { ...stored, texts };
    },
  };
}

export async function findModelOf(store: ModelStore, wanted: QualifiedName, algorithm: string): Promise<ReadableModel> {
  const model = await findReadableModel(store, wanted);
  if (model.algorithm === algorithm) return model;
  const message = `${showIdentifier(model.name)} is a ${model.algorithm} model, and this routine needs a ${algorithm} model. CALL IDAX.HELP() lists the routines for each.`;
  throw errorAbout(wanted.name, 'WRONG_MODEL_KIND', message);
}

/** Some columns of one of the tables of any model, whatever its format. Nothing, if it lacks them. */
export async function readIfPresent(
  engine: Engine,
  model: StoredModel,
  suffix: string,
  layout: readonly Column[],
  only?: { readonly first: number },
): Promise<Cell[][] | undefined> {
  const table = model.tables.get(suffix);
  const columns = table && (await matchLayout(engine, table, layout));
  const where = only && columns && ` WHERE ${engine.dialect.identifier(columns[0].name)} = ${only.first}`;
  return columns && selectRows(engine, table, columns, where);
}

/** The table's columns in the order of the layout, if it has them all. */
async function matchLayout(
  engine: Engine,
  relation: Relation,
  layout: readonly Column[],
): Promise<TableColumn[] | undefined> {
  const table: Table = {
    ...relation,
    columns: await engine.catalog.columns(relation),
    written: exactName(relation.name),
  };
  const columns = layout.flatMap(({ name }) => optionalColumn(table, name) ?? []);
  return columns.filter(({ type }) => type.kind !== 'composite').length === layout.length ? columns : undefined;
}

async function selectRows(engine: Engine, table: TableRef, columns: readonly Column[], where = ''): Promise<Cell[][]> {
  const { dialect } = engine;
  const selected = columns.map(({ name }) => dialect.identifier(name));
  return (await engine.query(`SELECT ${selected.join(', ')} FROM ${dialect.table(table)}${where}`)) as Cell[][];
}
