import type { DatetimeForms, Dialect } from '../dialect.js';
import type { Cell, Column, DataType, TableColumn, TableRef } from '../types.js';
import { flatAggregation } from './aggregation.js';
import { clickHouseDb2Forms } from './db2-forms.js';
import { clickHouseEnsembles } from './ensembles.js';
import { array, double, identifier, integers, qualified, text } from './literals.js';
import { clickHouseNearest } from './nearest.js';
import { clickHouseRows } from './rows.js';
import { bareType, dataTypeOf, storedType } from './types.js';
import { clickHouseValues } from './value-sql.js';
import { walk } from './walk.js';

/** Adding zero turns -0 into 0, which GROUP BY and JOIN would tell apart. */
const finite = (sql: string): string => `if(isFinite(${sql}), ${sql} + 0, NULL)`;

/** Functions keep LowCardinality, which old servers mishandle in lambdas and scans cannot read. */
const plain = (sql: string, { nativeType }: TableColumn): string =>
  nativeType.includes('LowCardinality(') ? `CAST(${sql} AS Nullable(${bareType(nativeType)}))` : sql;

const replaced = (sql: string, pattern: string, by: string): string =>
  `replaceRegexpOne(${sql}, ${text(pattern)}, ${text(by)})`;

const withoutTrailingZeros = (sql: string): string => replaced(replaced(sql, '(\\.\\d*[1-9])0+$', '\\1'), '\\.0+$', '');

/** Old servers print the first moment of 1970 as zeros. */
const dated = (sql: string): string => `replaceOne(${sql}, '0000-00-00', '1970-01-01')`;

function toDouble(column: string, described: TableColumn, modern: boolean): string {
  const sql = plain(column, described);
  switch (described.type.kind) {
    case 'date':
      return `(toFloat64(toInt32(toNullable(${sql}))) * 86400)`;
    case 'boolean':
      return `toFloat64(toInt8(toNullable(${sql})))`;
    case 'text':
      return `toFloat64OrNull(${replaced(`toString(${sql})`, '^\\s*\\+?(\\S+)\\s*$', '\\1')})`;
    case 'decimal':
      // The direct cast divides two rounded doubles. Only new servers read text any better.
      return modern ? `toFloat64OrNull(toString(${sql}))` : `toFloat64(toNullable(${sql}))`;
    default:
      return `toFloat64(toNullable(${sql}))`;
  }
}

function toLabel(column: string, described: TableColumn): string {
  const sql = plain(column, described);
  switch (described.type.kind) {
    case 'float':
      return `if(isFinite(${sql}), if(${sql} = 0, '0', toString(${sql})), NULL)`;
    case 'decimal':
      return withoutTrailingZeros(`toString(${sql})`);
    case 'date':
      return dated(`toString(${sql})`);
    case 'timestamp':
      return `concat(replaceOne(${withoutTrailingZeros(dated(`toString(${sql}, 'UTC')`))}, ' ', 'T'), 'Z')`;
    default:
      return `toString(${sql})`;
  }
}

function fromLabel(sql: string, type: DataType, nativeType: string, modern: boolean): string {
  if (type.kind === 'timestamp') {
    const parsed = modern ? `parseDateTime64BestEffort(${sql}, 9, 'UTC')` : `parseDateTimeBestEffort(${sql}, 'UTC')`;
    return `CAST(${parsed} AS ${nativeType})`;
  }
  // Old servers read an Enum from String but not from Nullable(String).
  if (!bareType(nativeType).startsWith('Enum')) return `CAST(${sql} AS ${nativeType})`;
  const anyName = /'(?:[^'\\]|\\.)*'/s.exec(nativeType)?.[0];
  return `if(isNull(${sql}), NULL, CAST(ifNull(${sql}, ${anyName}) AS ${bareType(nativeType)}))`;
}

/** The keys of a join must have one type, so integers are widened. Enums and UUIDs have an order of their own. */
function comparable(sql: string, column: TableColumn): string {
  const { kind, name } = column.type;
  if (kind === 'text' || kind === 'uuid') return toLabel(sql, column);
  return kind === 'integer' && name !== 'HUGEINT' ? `toInt64(${plain(sql, column)})` : plain(sql, column);
}

function inlineTable(columns: readonly Column[], rows: readonly (readonly Cell[])[], modern: boolean): string {
  const arrays: string[] = [];
  const joined = (values: string): string => {
    arrays.push(`${values} AS _espalier_cell${arrays.length}`);
    return `_espalier_cell${arrays.length - 1}`;
  };
  const selected = columns.map(({ name, type }, index) => {
    // A row of NULLs stands in for no rows, as an empty array has no type.
    const cells = rows.length > 0 ? rows.map((row) => row[index]) : [null];
    const stored = storedType(type, modern);
    const filler = cells.find((cell) => cell !== null);
    if (filler === undefined) return `CAST(NULL AS Nullable(${stored})) AS ${identifier(name)}`;
    const filled = cells.map((cell) => cell ?? filler);
    let value: string;
    // A boolean is a number here, so that it can serve as a condition.
    if (type.kind === 'boolean') value = joined(integers(filled.map(Number)));
    else if (type.kind === 'float') value = `CAST(${joined(array(filled.map(Number)))} AS ${stored})`;
    else value = fromLabel(joined(array(filled.map(String))), dataTypeOf(stored), stored, modern);
    if (cells.includes(null))
      value = `if(${joined(integers(cells.map((cell) => Number(cell === null))))}, NULL, ${value})`;
    return `${value} AS ${identifier(name)}`;
  });
  // On an old server, numbers(0) never ends.
  const counter = rows.length > 0 ? `numbers(${rows.length})` : 'system.one WHERE 0';
  const source = arrays.length > 0 ? `system.one ARRAY JOIN ${arrays.join(', ')}` : counter;
  return `(SELECT ${selected.join(', ')} FROM ${source})`;
}

const datetimes: DatetimeForms = {
  sysdate: 'now()',
  now: 'now()',
  today: 'today()',
  midnight: ['toStartOfDay(', ')'],
  asDouble: ['toFloat64(', ')'],
  hasToDate: false,
  hasIntervals: false,
  hasDual: true,
  lacksUser: true,
  duration: (unit) => [`toInterval${unit[0]}${unit.slice(1).toLowerCase()}(toInt64(round(assumeNotNull(`, '))))'],
  // Older servers have no function that takes a format.
  toDate: () => undefined,
};

/** `locate` gives the table that holds a table's rows just now, which differs while a call is writing it. */
export function clickHouseDialect(modern: boolean, locate: (table: TableRef) => TableRef): Dialect {
  const dialect: Dialect = {
    name: 'clickhouse',
    // A table's name is a file's name, in which a byte may take three.
    longestName: 80,
    caseSensitive: true,
    mostCaseNodes: 31,
    mostStatementBytes: 250_000,
    hasOwnResultTypes: true,
    datetimes,
    bytes: (value) => (value ? `unhex('${value.toString('hex')}')` : 'CAST(NULL AS Nullable(String))'),
    db2: clickHouseDb2Forms,
    nearest: clickHouseNearest,
    values: clickHouseValues,
    rows: clickHouseRows,
    ensembles: clickHouseEnsembles,
    identifier,
    table: (table) => qualified(locate(table)),
    fold: (name) => name.toLowerCase(),
    typeName: (type) => `Nullable(${storedType(type, modern)})`,
    text,
    double,
    inlineTable: (columns, rows) => inlineTable(columns, rows, modern),
    elementAt: (values, indexSql) => `arrayElement(${array(values)}, toUInt32(${indexSql}) + 1)`,
    toDouble: (sql, column) => toDouble(sql, column, modern),
    finite,
    toLabel,
    fromLabel: (sql, type, nativeType) => fromLabel(sql, type, nativeType, modern),
    comparable,
    draw: (textSql) => `(bitShiftRight(halfMD5(${textSql}), 12) / 4503599627370496)`,
    numbered: (select, key) =>
      `(SELECT *, toInt64(rowNumberInAllBlocks() + 1) AS position FROM (SELECT * FROM (${select}) AS unordered ORDER BY ${key}) AS ordered)`,
    // quantileExact gives the upper of the middle two, and of the negated values the lower.
    median: (sql) => `(quantileExact(0.5)(${sql}) / 2 - quantileExact(0.5)(-(${sql})) / 2)`,
    aggregation: (aggregation) => flatAggregation(dialect, aggregation),
    walk,
  };
  return dialect;
}
