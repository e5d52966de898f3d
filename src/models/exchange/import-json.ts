import { EspalierError, messageOf } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { shorten } from '../../base/wording.js';
import type { Cell, Column } from '../../engines/types.js';
import type { ModelKind } from '../kind.js';
import {
  columnsOfRows,
  DamagedModelError,
  layoutsOf,
  type Params,
  type StoredColumns,
  type StoredRows,
} from '../model-tables.js';
import type { ModelContent } from '../save.js';
import { kindWithGroups } from '../stored-kind.js';
import { DOCUMENT_FORMAT, PLACE_PARAMS } from './export-json.js';

interface ImportedModel extends ModelContent {
  readonly name: string;
  readonly tables: Readonly<Record<string, StoredRows>>;
}

const INTEGER_BITS: Readonly<Record<string, number>> = { SMALLINT: 16, INTEGER: 32, BIGINT: 64 };

/** Reads what `modelAsJson` wrote. The text may come from anywhere, so all of it is checked before any is stored. */
export async function modelFromJson(kinds: readonly ModelKind[], text: string): Promise<ImportedModel> {
  enforceLimit(text.length, LIMITS.modelDocument, 'characters in the document', 'Export a smaller model.');
  const { format, version, name, algorithm: named, params, tables } = membersOf(parseJson(text), 'it');
  if (format !== DOCUMENT_FORMAT) throw invalid(`its format is not ${DOCUMENT_FORMAT}`);
  const algorithm = isText(named) ? named : '';
  const stated = {
    algorithm,
    version: typeof version === 'number' ? version : Number.NaN,
    param: (key: string): unknown => Object(params)[key],
  };
  const kind = kindWithGroups(kinds, stated, {
    subject: 'The document',
    number: 'version',
    lacks: (what) => invalid(what === 'version' ? 'it has no valid version' : 'it names no algorithm'),
    malformed: invalid,
  });
  if (!isText(name) || name === '') throw invalid('it has no name');
  const model = { name, kind, algorithm, params: paramsFrom(params), tables: tablesFrom(tables, kind, algorithm) };
  await checkMeaning(model);
  return model;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw invalid(`it is not JSON (${shorten(messageOf(error))})`);
  }
}

function paramsFrom(params: unknown): Params {
  const kept = Object.entries(membersOf(params, 'params')).filter(([key]) => !PLACE_PARAMS.includes(key));
  return new Map(
    kept.map(([key, value]) => {
      if (!isText(key) || !isText(value)) throw invalid(`the parameter ${shorten(key)} is not text`);
      return [key, value];
    }),
  );
}

function tablesFrom(tables: unknown, kind: ModelKind, algorithm: string): ImportedModel['tables'] {
  const layouts = layoutsOf(kind);
  const given = membersOf(tables, 'tables');
  const lacking = kind.algorithms[algorithm].requiredTables.find((suffix) => !Object.hasOwn(given, suffix));
  if (lacking) throw invalid(`the table ${lacking} is missing`);
  return Object.fromEntries(
    Object.entries(given).map(([suffix, table]) => {
      if (!Object.hasOwn(layouts, suffix)) throw invalid(`such a model has no table ${shorten(suffix)}`);
      return [suffix, rowsFrom(table, suffix, layouts[suffix])];
    }),
  );
}

function rowsFrom(table: unknown, suffix: string, layout: readonly Column[]): Cell[][] {
  const { columns, rows } = membersOf(table, `the table ${suffix}`);
  const isWhole = (row: unknown): row is unknown[] => Array.isArray(row) && row.length === layout.length;
  if (!isWhole(columns) || layout.some(({ name }, at) => columns[at] !== name) || !Array.isArray(rows)) {
    throw invalid(`the table ${suffix} needs rows, and the columns ${layout.map(({ name }) => name).join(', ')}`);
  }
  return rows.map((row: unknown, index) => {
    if (!isWhole(row)) throw invalid(`row ${index + 1} of ${suffix} does not have ${layout.length} values`);
    return layout.map((column, at) => {
      const cell = cellFrom(row[at], column);
      if (cell === undefined)
        throw invalid(`${column.name} in row ${index + 1} of ${suffix} is not a ${column.type.name}`);
      return cell;
    });
  });
}

function cellFrom(value: unknown, { type }: Column): Cell | undefined {
  if (value === null) return null;
  if (type.kind === 'text') return isText(value) ? value : undefined;
  if (type.kind === 'float') {
    return typeof value === 'number' || (isText(value) && /^(-?Infinity|NaN)$/.test(value)) ? Number(value) : undefined;
  }
  if (!Number.isSafeInteger(value) && !(isText(value) && /^-?\d{1,19}$/.test(value))) return undefined;
  const integer = BigInt(value as number | string);
  return BigInt.asIntN(INTEGER_BITS[type.name], integer) === integer ? integer : undefined;
}

/** Whatever loading would refuse later is refused now. */
async function checkMeaning({ name, kind, algorithm, params, tables }: ImportedModel): Promise<void> {
  kind.checkImport?.(tables);
  const has = (suffix: string): boolean => Object.hasOwn(tables, suffix);
  const read = async (suffix: string): Promise<StoredRows> => {
    if (!has(suffix)) throw invalid(`the table ${suffix} is missing`);
    return tables[suffix];
  };
  const readColumns = async (suffix: string): Promise<StoredColumns> =>
    columnsOfRows(layoutsOf(kind)[suffix], await read(suffix));
  try {
    await kind.fromTables({ name, algorithm, params, has, read, readColumns });
  } catch (error) {
    throw error instanceof DamagedModelError ? invalid(error.fault) : error;
  }
}

function membersOf(value: unknown, what: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw invalid(`${what} is not a JSON object`);
  return value as Record<string, unknown>;
}

/** JSON can spell half a character, which no engine can store. */
function isText(value: unknown): value is string {
  return typeof value === 'string' && !/\p{Surrogate}/u.test(value);
}

function invalid(fault: string): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    `The document is not a whole model: ${fault}. Write it again with EXPORT_MODEL.`,
  );
}
