import { asEspalierError, EspalierError, messageOf } from '../../base/errors.js';
import { enforceLimit, LIMITS } from '../../base/limits.js';
import { shorten } from '../../base/wording.js';
import type { Cell, Column } from '../../engines/types.js';
import { type KmeansTables, parseKmeans } from '../../kinds/kmeans/load.js';
import { parseTree, type TreeTables } from '../../kinds/tree/load.js';
import { ALGORITHMS, type Algorithm, FORMAT_VERSION } from '../layouts.js';
import type { ModelContent } from '../save.js';
import { DOCUMENT_FORMAT, PLACE_PARAMS } from './export-json.js';

type Tables = Record<string, Cell[][]>;

const TREE_TABLES = ['MODEL', 'NODES', 'PREDICATES', 'COLUMNS'];
const NEEDED: Readonly<Record<Algorithm, readonly string[]>> = {
  'Decision Tree': [...TREE_TABLES, 'DISCRETE_STATISTICS'],
  'Regression Tree': TREE_TABLES,
  Kmeans: ['MODEL', 'CLUSTERS', 'COLUMNS', 'CENTERS', 'SCALES'],
};
const INTEGER_BITS: Readonly<Record<string, number>> = { SMALLINT: 16, INTEGER: 32, BIGINT: 64 };

/** Reads what `modelAsJson` wrote. The text may come from anywhere, so all of it is checked before any is stored. */
export function modelFromJson(text: string): ModelContent & { readonly name: string } {
  enforceLimit(text.length, LIMITS.modelDocument, 'characters in the document', 'Export a smaller model.');
  const { format, version, name, algorithm, params, tables } = membersOf(parseJson(text), 'it');
  if (format !== DOCUMENT_FORMAT) throw invalid(`its format is not ${DOCUMENT_FORMAT}`);
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    throw new EspalierError(
      'NEWER_FORMAT',
      `The document has version ${version}, and this version of Espalier reads up to ${FORMAT_VERSION}. Upgrade Espalier.`,
    );
  }
  if (version !== FORMAT_VERSION) throw invalid('it has no valid version');
  if (!isText(name) || name === '') throw invalid('it has no name');
  if (!isAlgorithm(algorithm)) throw invalid('it names no known algorithm');
  const content = { name, algorithm, params: paramsFrom(params), tables: tablesFrom(tables, algorithm) };
  checkMeaning(content);
  return content;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw invalid(`it is not JSON (${shorten(messageOf(error))})`);
  }
}

function paramsFrom(params: unknown): Map<string, string> {
  const kept = Object.entries(membersOf(params, 'params')).filter(([key]) => !PLACE_PARAMS.includes(key));
  return new Map(
    kept.map(([key, value]) => {
      if (!isText(key) || !isText(value)) throw invalid(`the parameter ${shorten(key)} is not text`);
      return [key, value];
    }),
  );
}

function tablesFrom(tables: unknown, algorithm: Algorithm): Tables {
  const { layouts } = ALGORITHMS[algorithm];
  const given = membersOf(tables, 'tables');
  const lacking = NEEDED[algorithm].find((suffix) => !Object.hasOwn(given, suffix));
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
function checkMeaning(content: {
  name: string;
  algorithm: Algorithm;
  params: Map<string, string>;
  tables: Tables;
}): void {
  const { algorithm, tables } = content;
  try {
    if (algorithm === 'Kmeans') parseKmeans(content, tables as Tables & KmeansTables);
    else {
      enforceLimit(tables.NODES.length, LIMITS.nodes, 'nodes in the tree', 'Export a smaller model.');
      const classes = algorithm === 'Decision Tree' ? tables.DISCRETE_STATISTICS : undefined;
      parseTree(content, { ...(tables as Tables & TreeTables), DISCRETE_STATISTICS: classes });
    }
  } catch (thrown) {
    const error = asEspalierError(thrown);
    const fault = error.code === 'DAMAGED_MODEL' && / is damaged: (.*)\. Restore /s.exec(error.message)?.[1];
    throw fault ? invalid(fault) : error;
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

function isAlgorithm(value: unknown): value is Algorithm {
  return typeof value === 'string' && Object.hasOwn(ALGORITHMS, value);
}

function invalid(fault: string): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    `The document is not a whole model: ${fault}. Write it again with EXPORT_MODEL.`,
  );
}
