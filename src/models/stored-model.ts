import { EspalierError } from '../base/errors.js';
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
import { ALGORITHMS, type Algorithm, FORMAT_VERSION, PARAMS_LAYOUT } from './layouts.js';

export type Params = ReadonlyMap<string, string>;

/** A model in the database. Its `_PARAMS` table marks it, and lists the other tables that are its own. */
export interface StoredModel extends TableRef {
  readonly params: Params;
  /** Those of its tables that exist, by suffix, `PARAMS` included. */
  readonly tables: ReadonlyMap<string, Relation>;
}

/** All that checking a model's rows needs to know of it. A document that is being imported has as much. */
export type ModelFacts = Pick<StoredModel, 'name' | 'params'>;

export type StoredRows = readonly (readonly Cell[])[];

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

/** The model's algorithm, once it is clear that this version can read the model. */
export function algorithmOf(model: StoredModel): Algorithm {
  const version = Number(model.params.get('formatversion'));
  if (version > FORMAT_VERSION) {
    throw new EspalierError(
      'NEWER_FORMAT',
      `Model ${showIdentifier(model.name)} has format ${version}, and this version of Espalier reads up to ${FORMAT_VERSION}. Upgrade Espalier.`,
    );
  }
  const algorithm = model.params.get('algorithm') ?? '';
  if (version !== FORMAT_VERSION) throw damaged(model, '_PARAMS has no valid formatversion');
  if (!Object.hasOwn(ALGORITHMS, algorithm)) throw damaged(model, '_PARAMS names no known algorithm');
  return algorithm as Algorithm;
}

export async function findModelOf(engine: Engine, wanted: QualifiedName, algorithm: Algorithm): Promise<StoredModel> {
  const model = await findModel(engine, wanted);
  const actual = algorithmOf(model);
  if (actual === algorithm) return model;
  const message = `${showIdentifier(model.name)} is a ${actual} model, and this routine needs a ${algorithm} model. CALL IDAX.HELP() lists the routines for each.`;
  throw errorAbout(wanted.name, 'WRONG_MODEL_KIND', message);
}

/** The rows of one of a model's tables, in the order of its layout's columns. */
export async function readModelTable(engine: Engine, model: StoredModel, suffix: string): Promise<Cell[][]> {
  const table = model.tables.get(suffix);
  const layout = ALGORITHMS[algorithmOf(model)].layouts[suffix];
  if (!table || !layout) throw damaged(model, `its table _${suffix} is missing or unknown`);
  const rows = await selectLayout(engine, table, layout);
  if (!rows) throw damaged(model, `_${suffix} lacks some of its columns`);
  return rows;
}

export function damaged(model: Pick<StoredModel, 'name'>, fault: string): EspalierError {
  const message = `Model ${showIdentifier(model.name)} is damaged: ${fault}. Restore its tables, or train it again with replace=true.`;
  return new EspalierError('DAMAGED_MODEL', message);
}

/** The finite number in a cell of a model's table. `what` names the cell if there is none. */
export function storedNumber(model: ModelFacts, cell: Cell, what: string, least = Number.NEGATIVE_INFINITY): number {
  const value = cell === null || cell === '' ? Number.NaN : Number(cell);
  if (!Number.isFinite(value)) throw damaged(model, `${what} is not a number`);
  if (value < least) throw damaged(model, `${what} is below ${least}`);
  return value;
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
